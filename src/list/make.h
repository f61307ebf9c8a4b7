/* Making nodes. Widths grow fourfold from a list's narrowest to its widest, a size class each. */
#ifndef CLQ_MAKE_H
#define CLQ_MAKE_H

#include "platform/sanitizer.h"
#include "src/list/tickets.h"

enum { GROWTH_BITS = 2, WIDTH_GROWTH = 1 << GROWTH_BITS };

/* What is wanted of a new node. */
struct shape {
    size_t width;     /* at least so many slots, or as many as a node can have */
    bool for_tickets; /* offers will take tickets in it, if it has counters */
    bool scattered;   /* and it should keep neighbours apart, if it can */
};

/* The first class whose nodes have at least `width` slots. */
ALWAYS_INLINE uint32_t class_for(uint32_t narrowest, size_t width)
{
    uint32_t index = 0;
    for (size_t slots = narrowest; slots < width; slots *= WIDTH_GROWTH)
        index++;
    return index;
}

ALWAYS_INLINE uint32_t class_width(const struct list *list, uint32_t index)
{
    uint32_t width = list->narrowest << GROWTH_BITS * index;
    return width < list->widest ? width : list->widest;
}

/*
 * Starts a generation of a counted node. Threads from earlier generations may still be reading it
 * and aiming CASes at it, so the generation is raised first, then every count, and only then does
 * any value change.
 */
ALWAYS_INLINE void node_start_generation(struct node *node, bool reused)
{
    struct cell *link = node_link(node);
    uintptr_t generation = reused ? node_generation(node) + 1 : FIRST_COUNT;
    /* Partner: ref_is_current, by way of the releases that follow. */
    for (size_t i = CELL_HOLES, end = cell_total(node->capacity); i < end; i++)
        counted_store_count(cell_widen(node_cell(true, node, i)), generation);
    counted_store_count(cell_widen(link), reused ? cell_count(link) + 1 : FIRST_COUNT);
}

/* Starts a use of any other node, which nobody can be reading. */
ALWAYS_INLINE void node_start_use(struct node *node, struct shape shape, size_t count)
{
    const bool for_tickets = shape.for_tickets && count == 1;
    const bool for_batches = count > 1 && count < node->capacity;
    shared_store(&node->flags,
                 for_tickets   ? NODE_TAKES_TICKETS
                 : for_batches ? NODE_TAKES_BATCHES
                               : 0,
                 relaxed);
    if (!node->has_counters)
        return;
    node->scattered = for_tickets && shape.scattered && !(node->capacity & (node->capacity - 1));
    shared_store(&node_counters(node)->offers, for_tickets, relaxed);
    shared_store(&node_counters(node)->polls, 0, relaxed);
}

ALWAYS_INLINE void node_fill(bool counted, struct node *node, void *const *items, size_t count)
{
    const size_t capacity = node->capacity;
    const size_t filled = count < capacity ? count : capacity;
    /* The first slot is first in a scattered node too, and only a lone item goes into one. */
    cell_store(counted, node_link(node), NULL);
    cell_store(counted, node_cell(counted, node, CELL_HOLES), NULL);
    for (size_t index = 0; index < filled; index++)
        cell_store(counted, node_cell(counted, node, CELL_SLOTS + index), items[index]);
    if (CELL_SLOTS + filled < cell_total(capacity))
        cells_clear(counted, node_cell(counted, node, CELL_SLOTS + filled),
                    cell_total(capacity) - CELL_SLOTS - filled);
}

/* An unlinked node with as many of the items as fit. NULL if there is no memory. */
ALWAYS_INLINE struct node *node_make(const struct backend *backend, struct list *list,
                                     struct shape shape, void *const *items, size_t count)
{
    struct pool *pool = &list->domain.pool;
    uint32_t index =
        class_for(list->narrowest, shape.width < list->widest ? shape.width : list->widest);
    struct node *node = (struct node *)backend->reuse(&list->domain, &pool->classes[index]);
    bool reused = node != NULL;
    if (!reused) {
        node = (struct node *)clq_pool_allocate(&pool->classes[index]);
        if (!node)
            return NULL;
        node->capacity = class_width(list, index) & 0xffffff;
        node->has_counters = width_has_counters(backend, node->capacity);
        node->scattered = false;
        shared_store(&node->flags, 0, relaxed);
    }
    /* A sanitizer that sees only the calls to malloc, memset and free must see them ordered. */
    sanitizer_acquire(pool);
    if (backend->counted)
        node_start_generation(node, reused);
    else
        node_start_use(node, shape, count);
    node_fill(backend->counted, node, items, count);
    sanitizer_release(pool);
    return node;
}

/* Gives an unlinked node its positions. */
ALWAYS_INLINE void node_set_base(struct node *node, uint64_t base, uintptr_t rank)
{
    /* Partners: the acquires in ref_rank and ref_to. */
    shared_store(&node->rank, rank, release);
    shared_store(&node->base, base, release);
}

#endif
