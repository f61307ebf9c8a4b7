#include "src/list/count.h"

#include "src/list/append.h"
#include "src/list/cursor.h"

/* The oldest item, and the holes that have been counted. */
struct front {
    struct node_ref ref; /* the head node */
    size_t index;
    uintptr_t rank;
    uintptr_t holes_made;
    uintptr_t own_holes;   /* its node's cell */
    uintptr_t later_holes; /* in later nodes, and in those unlinked from among them */
};

/* False if the node has begun to leave the list, as holes_passed may then include it. */
static bool front_read(struct guard guard, const struct cursor *cursor, struct front *front)
{
    const bool counted = guard.backend->counted;
    *front = (struct front){.ref = cursor->at.ref};
    front->index = (size_t)(cursor->position - front->ref.base);
    front->rank = ref_rank(&front->ref) + front->index;
    /* The total first: a hole that it includes is in its node's count already. */
    front->holes_made = shared_load(&guard.list->holes_made, seq_cst);
    if (holes_are_about(guard.list, &front->ref)) {
        front->own_holes = holes_load(counted, &front->ref);
        uintptr_t passed = shared_load(&guard.list->holes_passed, seq_cst);
        front->later_holes = front->holes_made - passed - front->own_holes;
        if (link_is_marked(cell_ptr(node_link(front->ref.node))))
            return false;
    }
    return ref_is_current(counted, &front->ref);
}

/* False if the queue was empty. The cursor does not hop, so the oldest item is in the head node. */
static bool front_find(struct guard guard, struct cursor *cursor, struct front *front)
{
    do {
        cursor_catch_up(cursor);
        if (!clq_cursor_seek(cursor))
            return false;
    } while (!front_read(guard, cursor, front));
    return true;
}

/* Adds the holes behind the front in its own node. False if their number has changed. */
static bool add_own_holes(bool counted, const struct front *front, uint64_t tail, uintptr_t *holes)
{
    const struct node_ref *ref = &front->ref;
    void *value = NULL;
    for (size_t index = front->index, end = ref_index(ref, tail); index < end && value != SLOT_SEAL;
         index += slot_span(value)) {
        value = slot_load(counted, ref, index);
        *holes += ONE_HOLE * (hole_span(value) < end - index ? hole_span(value) : end - index);
    }
    return holes_load(counted, ref) == front->own_holes && ref_is_current(counted, ref);
}

/* A number of items, given in the units of holes, that may have come out below zero. */
static size_t items_from(uintptr_t doubled)
{
    return (intptr_t)doubled > 0 ? doubled / ONE_HOLE : 0;
}

/* The tail's position, and its rank. */
static uint64_t tail_read(struct guard guard, uintptr_t *rank)
{
    struct last last;
    do {
        clq_list_find_last(guard, &last);
        *rank = ref_rank(&last.ref) + last.used;
    } while (!ref_is_current(guard.backend->counted, &last.ref));
    return last_position(guard.backend->counted, &last);
}

/* False if it has to be tried again. */
static bool try_count(struct guard guard, struct cursor *cursor, struct count *count)
{
    struct front first;
    struct front second;
    uintptr_t tail_rank;
    *count = (struct count){0};
    if (!front_find(guard, cursor, &first)) {
        count->tail = cursor->position;
        return true;
    }
    count->tail = tail_read(guard, &tail_rank);
    uintptr_t holes_made = shared_load(&guard.list->holes_made, seq_cst);

    /* The second look must not cost the first its node, which is still to be read. */
    cursor_keep(cursor);
    if (!front_find(guard, cursor, &second))
        return true; /* it has become empty, and is counted as that */
    uintptr_t holes = first.later_holes;
    if (first.own_holes && (!cursor->kept.ref.node ||
                            !add_own_holes(guard.backend->counted, &first, count->tail, &holes)))
        return false;

    uintptr_t most = (tail_rank - first.rank) * ONE_HOLE - holes;
    uintptr_t gone = (second.rank - first.rank) * ONE_HOLE + (holes_made - first.holes_made);
    count->most = items_from(most);
    count->fewest = items_from(most - gone);
    return true;
}

struct count clq_list_count(struct guard guard)
{
    struct count count;
    struct cursor cursor;
    do {
        clq_cursor_start(&cursor, guard);
        cursor.hops = false;
    } while (!try_count(guard, &cursor, &count));
    return count;
}

/* The queue once held at least `floor`, and once at most `ceiling`. At rest they meet. */
size_t clq_list_size(struct guard guard)
{
    size_t floor = 0;
    size_t ceiling = SIZE_MAX;
    while (floor < ceiling) {
        struct count count = clq_list_count(guard);
        floor = count.fewest > floor ? count.fewest : floor;
        ceiling = count.most < ceiling ? count.most : ceiling;
    }
    return ceiling;
}
