/*
 * How many items there are, in constant time: the distance between the two ends, less the holes.
 *
 * The ends cannot be read at one instant, but both only move forward. So a tail that was read
 * before the front gives too few items if anything, and one that was read after it too many. Either
 * may also count the items of calls in flight.
 */
#ifndef CLQ_COUNT_H
#define CLQ_COUNT_H

#include "src/list/append.h"
#include "src/list/cursor.h"

/* Where an end is. The rank of the front is what it would be if all holes lay behind it. */
struct level {
    uint64_t position;
    uintptr_t rank;
};

struct front {
    struct level level; /* only its position, if the queue is empty */
    bool is_empty;
};

/* False if its node has been reused, and the last has to be found again. */
ALWAYS_INLINE bool tail_of(bool counted, const struct last *last, struct level *tail)
{
    tail->rank = ref_rank(&last->ref) + last->used;
    tail->position = last->edge == SLOT_SEAL ? ref_end(&last->ref) : last->ref.base + last->used;
    return ref_is_current(counted, &last->ref);
}

/* False if the head node has begun to leave the list, or the front has moved past a hole. */
ALWAYS_INLINE bool front_read(const struct cursor *cursor, struct level *front)
{
    const bool counted = cursor_is_counted(cursor);
    const struct node_ref head = cursor->at.ref;
    struct list *list = cursor->guard.list;
    const size_t index = cursor_index(cursor);
    front->rank = ref_rank(&head) + index;
    if (holes_are_about(list, &head)) {
        /* The total first, or a hole made behind the front meanwhile would pass for room. */
        uintptr_t holes = shared_load(&list->holes_made, seq_cst);
        holes -= shared_load(&list->holes_passed, seq_cst);
        size_t behind = holes_behind(counted, &head, index);
        if (behind == SIZE_MAX || link_is_marked(cell_ptr(node_link(head.node))))
            return false;
        front->rank += (uintptr_t)((intptr_t)holes / ONE_HOLE) - behind;
    }
    return ref_is_current(counted, &head);
}

ALWAYS_INLINE struct front find_front(struct guard guard)
{
    struct cursor cursor;
    struct front front = {0};
    do {
        cursor_start(&cursor, guard);
        cursor.hops = false; /* so that the oldest item is in the head node */
        front.is_empty = !cursor_seek(&cursor);
    } while (!front.is_empty && UNLIKELY(!front_read(&cursor, &front.level)));
    front.level.position = cursor.position;
    return front;
}

/* Below zero if the front has passed the place where the tail was. */
ALWAYS_INLINE intptr_t items_between(struct front front, struct level tail)
{
    return front.is_empty ? 0 : (intptr_t)(tail.rank - front.level.rank);
}

/* No more than the list held at some instant of the call. */
size_t clq_list_fewest(struct guard guard);

/* A number between the fewest and the most items that the list held during the call. */
size_t clq_list_size(struct guard guard);

#endif
