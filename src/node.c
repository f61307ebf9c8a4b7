#include "src/node.h"

#include "reclaim/detector.h"

/* Widths double from this one, up to the queue's widest. Each has a shelf. */
#ifndef CLQ_NARROWEST_NODE
#define CLQ_NARROWEST_NODE 4
#endif

char clq_dead_marks[CLQ_MAX_NODE_CAPACITY];

void clq_place_add_holes(const struct backend *backend, const struct place *place, size_t holes)
{
    struct cell *cell = node_cell(backend, place->node, CELL_HOLES);
    struct pointer old = {NULL, place->life};
    struct pointer fresh = old;
    do {
        old.ptr = cell_ptr(cell);
        fresh.ptr = (void *)((uintptr_t)old.ptr + holes);
    } while (!cell_cas(backend->counted, cell, old, fresh) && place_is_current(backend, place));
}

size_t clq_place_first_empty(clq_queue *q, const struct place *place)
{
    size_t index = place_index(place, hint_load(&q->tail));
    while (index < place->capacity) {
        void *value = slot_load(q->backend, place, index);
        if (!value)
            break;
        index += is_dead(value) ? dead_span(value) : 1;
    }
    return index;
}

/* The first shelf whose nodes have at least `width` slots, if none were capped. */
static uint32_t shelf_for(size_t width)
{
    uint32_t shelf = 0;
    while ((size_t)CLQ_NARROWEST_NODE << shelf < width)
        shelf++;
    return shelf;
}

static uint32_t shelf_width(const clq_queue *q, uint32_t shelf)
{
    uint32_t width = (uint32_t)CLQ_NARROWEST_NODE << shelf;
    return width < q->widest ? width : q->widest;
}

uint32_t clq_node_shelf_count(uint32_t widest)
{
    return shelf_for(widest) + 1;
}

void clq_node_init_shelves(clq_queue *q)
{
    struct pool *pool = &q->domain.pool;
    pool->shelves = q->shelves;
    pool->shelf_count = clq_node_shelf_count(q->widest);
    pool->alignment = q->backend->counted ? alignof(struct counted_cell) : alignof(struct node);
    for (uint32_t shelf = 0; shelf < pool->shelf_count; shelf++) {
        size_t cells = (CELL_SLOTS + shelf_width(q, shelf)) * cell_size(q->backend->counted);
        size_t padding = -cells % pool->alignment;
        clq_shelf_init(&q->shelves[shelf], pool, sizeof(struct node) + cells + padding);
    }
}

/*
 * Starts a life of a counted node. Threads from earlier lives may still be reading it and aiming
 * CASes at it, so the life is raised first, then every count, and only then does any value change.
 */
static void node_start_life(const struct backend *backend, struct node *node, bool reused)
{
    struct cell *link = node_link(backend, node);
    uintptr_t life = reused ? shared_load(&node->life, relaxed) + 1 : CLQ_FIRST_COUNT;
    /* Partner: place_is_current, by way of the releases that follow. */
    shared_store(&node->life, life, release);
    counted_store_count(cell_widen(link), reused ? cell_count(link) + 1 : CLQ_FIRST_COUNT);
    for (size_t i = CELL_HOLES, end = CELL_SLOTS + node->capacity; i < end; i++)
        counted_store_count(cell_widen(node_cell(backend, node, i)), life);
}

ALWAYS_INLINE void node_fill(bool counted, struct node *node, void *const *items, size_t count)
{
    const struct backend layout = {.counted = counted};
    const size_t capacity = node->capacity;
    cell_store(counted, node_link(&layout, node), NULL);
    cell_store(counted, node_cell(&layout, node, CELL_HOLES), NULL);
    size_t index = 0;
    for (; index < count && index < capacity; index++)
        cell_store(counted, node_slot(&layout, node, index), items[index]);
    if (index < capacity)
        cells_clear(counted, node_slot(&layout, node, index), capacity - index);
}

struct node *clq_node_make(clq_queue *q, size_t width, void *const *items, size_t count)
{
    uint32_t shelf = shelf_for(width < q->widest ? width : q->widest);
    struct node *node = (struct node *)q->backend->reuse(&q->shelves[shelf]);
    bool reused = node != NULL;
    if (!reused) {
        node = (struct node *)clq_shelf_allocate(&q->shelves[shelf]);
        if (!node)
            return NULL;
        node->capacity = shelf_width(q, shelf);
    }
    /* A detector that sees only the calls to malloc, memset and free must see them ordered. */
    detector_acquire(&q->domain.pool);
    if (q->backend->counted) {
        node_start_life(q->backend, node, reused);
        node_fill(true, node, items, count);
    } else {
        node_fill(false, node, items, count);
    }
    detector_release(&q->domain.pool);
    return node;
}

void clq_node_set_base(struct node *node, uint64_t base)
{
    /* Partner: the acquire in place_follow. */
    shared_store(&node->base, base, release);
}
