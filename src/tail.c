/* The calls that work at the tail, in one copy for all backends. append.h has the algorithm. */
#include "src/tail.h"

#include "src/append.h"

clq_status clq_offer_all(clq_queue *q, void *const *items, size_t count)
{
    if (!q || (!items && count > 0))
        return CLQ_ERR_OPTION;
    if (count == 0)
        return clq_is_closed(q) ? CLQ_ERR_CLOSED : CLQ_OK;
    for (size_t i = 0; i < count; i++)
        if (!is_item(items[i]))
            return CLQ_ERR_ITEM;
    return append(q->backend, q, items, count);
}

void clq_close(clq_queue *q)
{
    if (!q)
        return;
    sanitizer_release(q);
    struct guard guard = guard_enter(q->backend, q);
    struct last last;
    do
        find_last(guard, &last);
    while (last.link.ptr != LINK_CLOSED && !last_set_link(guard, &last, LINK_CLOSED));
    guard_leave(guard);
    wake_takers(q, SIZE_MAX);
}

bool clq_is_closed(clq_queue *q)
{
    if (!q)
        return false;
    struct guard guard = guard_enter(q->backend, q);
    struct last last;
    find_last(guard, &last);
    guard_leave(guard);
    sanitizer_acquire(q);
    return last.link.ptr == LINK_CLOSED;
}

uint64_t clq_tail_position(struct guard guard)
{
    struct last last;
    size_t index;
    do {
        find_last(guard, &last);
        index = place_first_empty(guard, &last.place);
    } while (!place_is_current(guard.backend, &last.place));
    return last.place.base + index;
}
