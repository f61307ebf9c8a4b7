/* Making nodes. Widths double from the narrowest up to the queue's widest, and each has a shelf. */
#ifndef CLQ_MAKE_H
#define CLQ_MAKE_H

#include "platform/sanitizer.h"
#include "src/node.h"

#ifndef CLQ_NARROWEST_NODE
#define CLQ_NARROWEST_NODE 4
#endif

/* The first shelf whose nodes have at least `width` slots, were there no widest. */
ALWAYS_INLINE uint32_t shelf_for(size_t width)
{
    uint32_t shelf = 0;
    while ((size_t)CLQ_NARROWEST_NODE << shelf < width)
        shelf++;
    return shelf;
}

ALWAYS_INLINE uint32_t shelf_width(const clq_queue *q, uint32_t shelf)
{
    uint32_t width = (uint32_t)CLQ_NARROWEST_NODE << shelf;
    return width < q->widest ? width : q->widest;
}

/*
 * Starts a life of a counted node. Threads from earlier lives may still be reading it and aiming
 * CASes at it, so the life is raised first, then every count, and only then does any value change.
 */
ALWAYS_INLINE void node_start_life(const struct backend *backend, struct node *node, bool reused)
{
    struct cell *link = node_link(backend, node);
    uintptr_t life = reused ? shared_load(&node->life, relaxed) + 1 : CLQ_FIRST_COUNT;
    /* Partner: place_is_current, by way of the releases that follow. */
    shared_store(&node->life, life, release);
    counted_store_count(cell_widen(link), reused ? cell_count(link) + 1 : CLQ_FIRST_COUNT);
    for (size_t i = CELL_HOLES, end = CELL_SLOTS + node->capacity; i < end; i++)
        counted_store_count(cell_widen(node_cell(backend, node, i)), life);
}

ALWAYS_INLINE void node_fill(const struct backend *backend, struct node *node, void *const *items,
                             size_t count)
{
    const bool counted = backend->counted;
    const size_t capacity = node->capacity;
    cell_store(counted, node_link(backend, node), NULL);
    cell_store(counted, node_cell(backend, node, CELL_HOLES), NULL);
    size_t index = 0;
    for (; index < count && index < capacity; index++)
        cell_store(counted, node_slot(backend, node, index), items[index]);
    if (index < capacity)
        cells_clear(counted, node_slot(backend, node, index), capacity - index);
}

/*
 * An unlinked node of at least `width` slots, or of the widest kind, with as many of the items as
 * fit. NULL if there is no memory.
 */
ALWAYS_INLINE struct node *node_make(const struct backend *backend, clq_queue *q, size_t width,
                                     void *const *items, size_t count)
{
    uint32_t shelf = shelf_for(width < q->widest ? width : q->widest);
    struct node *node = (struct node *)backend->reuse(&q->shelves[shelf]);
    bool reused = node != NULL;
    if (!reused) {
        node = (struct node *)clq_shelf_allocate(&q->shelves[shelf]);
        if (!node)
            return NULL;
        node->capacity = shelf_width(q, shelf);
    }
    /* A detector that sees only the calls to malloc, memset and free must see them ordered. */
    sanitizer_acquire(&q->domain.pool);
    if (backend->counted)
        node_start_life(backend, node, reused);
    node_fill(backend, node, items, count);
    sanitizer_release(&q->domain.pool);
    return node;
}

/* Gives an unlinked node its positions. */
ALWAYS_INLINE void node_set_base(struct node *node, uint64_t base)
{
    /* Partner: the acquire in place_of. */
    shared_store(&node->base, base, release);
}

#endif
