#include "src/ends/offer.h"

#include "src/list/count.h"

static bool may_fit(struct guard guard, struct ends *ends, struct handle *handle, size_t count)
{
    struct count items = clq_list_count(guard);
    bookmarks_review(guard.backend->counted, handle);
    if (items.most < ends->max_items && handle->limit < items.tail + ends->max_items - items.most)
        handle->limit = items.tail + ends->max_items - items.most;
    return items.fewest <= ends->max_items && count <= ends->max_items - items.fewest;
}

bool clq_ends_await_room(struct ends *ends, struct handle *handle, uint64_t end)
{
    /* Each look at the head's hint costs both sides a cache miss. */
    const uint64_t worth_a_look = ends->max_items / 8;
    if (!has_room(ends, handle, end + worth_a_look) &&
        clq_policy_meet_partner(ends, handle, SIDE_TAIL))
        has_room(ends, handle, end + worth_a_look);
    return end <= handle->limit;
}

clq_status clq_ends_find_room(struct guard guard, struct ends *ends, struct handle *handle,
                              uint64_t position, size_t count)
{
    /* A thread with a bookmark has had its chance to wait already, in offer_nearby. */
    bool hint_shows_room = ends->bookmarked ? has_room(ends, handle, position + count)
                                            : clq_ends_await_room(ends, handle, position + count);
    if (hint_shows_room || may_fit(guard, ends, handle, count))
        return CLQ_OK;
    /* If it is open now, it was open when it was full. */
    struct last last;
    clq_list_find_last(guard, &last);
    return last.link.ptr == LINK_CLOSED ? CLQ_ERR_CLOSED : CLQ_ERR_FULL;
}
