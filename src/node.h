/*
 * Nodes, the values in their cells, and places: nodes as a reader holds them.
 *
 * A counted backend reuses nodes under their readers. Each use of a node is a life. Its slots carry
 * the life as their count, which is enough because no value comes back to a slot within one life.
 * So a CAS through a place fails once the node is reused, and a reader that draws a conclusion
 * without a CAS first asks place_is_current. On other backends that question compiles to nothing.
 */
#ifndef CLQ_NODE_H
#define CLQ_NODE_H

#include "src/guard.h"

#include <assert.h>

/* A node's cells, in order. */
enum {
    CELL_LINK,  /* the next node, perhaps marked; NULL, or LINK_CLOSED, in the last */
    CELL_HOLES, /* how many slots died other than at the front of the queue */
    CELL_SLOTS,
};

struct node {
    struct block block;
    _Atomic uint64_t base; /* the position of the first slot */
    _Atomic uintptr_t life;
    uint32_t capacity; /* the same in every life */
    alignas(uint64_t) char cells[];
};

static_assert(offsetof(struct node, cells) % sizeof(struct counted_cell) == 0, "cells are aligned");

/* Stand-ins for a backend, in code that needs nothing of it but the layout of its cells. */
static const struct backend plain_cells = {.counted = false};
static const struct backend counted_cells = {.counted = true};

ALWAYS_INLINE struct cell *node_cell(const struct backend *backend, struct node *node, size_t index)
{
    return (struct cell *)(node->cells + index * cell_size(backend->counted));
}

ALWAYS_INLINE struct cell *node_link(const struct backend *backend, struct node *node)
{
    return node_cell(backend, node, CELL_LINK);
}

ALWAYS_INLINE struct cell *node_slot(const struct backend *backend, struct node *node, size_t index)
{
    return node_cell(backend, node, CELL_SLOTS + index);
}

/* ---- What a slot holds ---- */

/*
 * A dead slot holds one of CLQ_MAX_NODE_CAPACITY reserved values. The nth says that this slot and
 * the n after it are all dead, so that a scan can leap over them.
 *
 * They must be nobody's item. An array's addresses would do, but can be small integers in a static
 * program. So where there is room, they are arbitrary values that no address can have, even tagged.
 */
#if UINTPTR_MAX > UINT32_MAX
#define DEAD_MARKS UINT64_C(0xc9d15a3e7b460000)
#else
INTERNAL extern char clq_dead_marks[CLQ_MAX_NODE_CAPACITY];
#define DEAD_MARKS ((uintptr_t)clq_dead_marks)
#endif

ALWAYS_INLINE void *dead_mark(size_t span)
{
    return (void *)(DEAD_MARKS + span - 1);
}

ALWAYS_INLINE size_t dead_span(const void *mark)
{
    return (uintptr_t)mark - DEAD_MARKS + 1;
}

ALWAYS_INLINE bool is_dead(const void *value)
{
    return dead_span(value) - 1 < CLQ_MAX_NODE_CAPACITY;
}

ALWAYS_INLINE bool is_item(const void *value)
{
    return value && !is_dead(value);
}

/* How many slots a value that is not empty accounts for. */
ALWAYS_INLINE size_t slot_span(const void *value)
{
    return is_dead(value) ? dead_span(value) : 1;
}

/* ---- What a link holds ---- */

/* The last link of a closed queue. No node has this address, and it does not look marked. */
#define LINK_CLOSED ((void *)2)

ALWAYS_INLINE bool link_is_last(const void *link)
{
    return !link || link == LINK_CLOSED;
}

ALWAYS_INLINE bool link_is_marked(const void *link)
{
    return (uintptr_t)link & 1;
}

ALWAYS_INLINE void *link_marked(void *link)
{
    return (char *)link + 1;
}

ALWAYS_INLINE struct node *link_node(void *link)
{
    return (struct node *)((char *)link - link_is_marked(link));
}

ALWAYS_INLINE struct pointer link_load(const struct backend *backend, struct node *node)
{
    return cell_load(backend->counted, node_link(backend, node));
}

ALWAYS_INLINE bool link_swing(const struct backend *backend, struct node *node, struct pointer seen,
                              void *link)
{
    return cell_swing(backend->counted, node_link(backend, node), seen, link);
}

/* ---- Places ---- */

struct place {
    struct node *node;
    uintptr_t life;
    uint64_t base;
    size_t capacity;
};

/* A place for a node that is safe to read. */
ALWAYS_INLINE struct place place_of(struct node *node, uintptr_t life)
{
    /* Partner: the release in node_set_base. A later life's base comes with its counts. */
    return (struct place){node, life, shared_load(&node->base, acquire), node->capacity};
}

/* Takes hold of the node that an unmarked link was seen to lead to. False if it has changed. */
ALWAYS_INLINE bool place_follow(struct guard guard, enum hold hold, struct cell *link,
                                struct pointer seen, struct place *place)
{
    struct node *node = seen.ptr;
    guard_protect(guard, hold, node);
    uintptr_t life = guard.backend->counted ? shared_load(&node->life, seq_cst) : 0;
    if (UNLIKELY(!cell_unchanged(guard.backend->counted, link, seen)))
        return false;
    *place = place_of(node, life);
    return true;
}

/* Takes hold of the node at one end of the list. Returns the link as it was seen. */
ALWAYS_INLINE struct pointer place_at_end(struct guard guard, enum hold hold, struct end *end,
                                          struct place *place)
{
    struct pointer seen;
    do
        seen = end_load(guard.backend, end);
    while (!place_follow(guard, hold, &end->link.cell, seen, place));
    return seen;
}

/* Whether all that was read through a place so far came from the life that it holds. */
ALWAYS_INLINE bool place_is_current(const struct backend *backend, const struct place *place)
{
    /* Partner: the releases in make.h, all of which come after the life is raised. */
    return !backend->counted || shared_load(&place->node->life, seq_cst) == place->life;
}

/* The first position after the node's own. */
ALWAYS_INLINE uint64_t place_end(const struct place *place)
{
    return place->base + place->capacity;
}

/* The index of the first slot at or after a position: the capacity if there is none. */
ALWAYS_INLINE size_t place_index(const struct place *place, uint64_t position)
{
    if (position <= place->base)
        return 0;
    return position < place_end(place) ? (size_t)(position - place->base) : place->capacity;
}

ALWAYS_INLINE void *slot_load(const struct backend *backend, const struct place *place,
                              size_t index)
{
    return cell_ptr(node_slot(backend, place->node, index));
}

ALWAYS_INLINE bool slot_cas(const struct backend *backend, const struct place *place, size_t index,
                            void *old, void *fresh)
{
    return cell_cas(backend->counted, node_slot(backend, place->node, index),
                    (struct pointer){old, place->life}, (struct pointer){fresh, place->life});
}

ALWAYS_INLINE size_t place_holes(const struct backend *backend, const struct place *place)
{
    return (uintptr_t)cell_ptr(node_cell(backend, place->node, CELL_HOLES));
}

ALWAYS_INLINE bool place_is_all_holes(const struct backend *backend, const struct place *place)
{
    return place_holes(backend, place) == place->capacity;
}

/* Counts slots that the caller has just killed. */
ALWAYS_INLINE void place_add_holes(struct guard guard, const struct place *place, size_t holes)
{
    const struct backend *backend = guard.backend;
    uint64_t holes_end = shared_load(&guard.queue->holes_end, relaxed);
    while (holes_end < place_end(place) &&
           !shared_cas(&guard.queue->holes_end, &holes_end, place_end(place)))
        continue;

    struct cell *cell = node_cell(backend, place->node, CELL_HOLES);
    struct pointer old = {NULL, place->life};
    struct pointer fresh = old;
    do {
        old.ptr = cell_ptr(cell);
        fresh.ptr = (void *)((uintptr_t)old.ptr + holes);
    } while (!cell_cas(backend->counted, cell, old, fresh) && place_is_current(backend, place));
}

/* The index of the first empty slot: the capacity if there is none. */
ALWAYS_INLINE size_t place_first_empty(struct guard guard, const struct place *place)
{
    size_t index = place_index(place, hint_load(&guard.queue->tail));
    while (index < place->capacity) {
        void *value = slot_load(guard.backend, place, index);
        if (!value)
            break;
        index += slot_span(value);
    }
    return index;
}

#endif
