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

clq_status clq_ends_find_room(struct guard guard, struct ends *ends, struct handle *handle,
                              size_t count)
{
    const uint64_t limit = handle->limit;
    if (has_room(ends, handle, limit + 1) || may_fit(guard, ends, handle, count) ||
        (clq_policy_meet_partner(ends, handle, SIDE_TAIL) && has_room(ends, handle, limit + 1)))
        return CLQ_OK;
    /* If it is open now, it was open when it was full. */
    struct last last;
    clq_list_find_last(guard, &last);
    return last.link.ptr == LINK_CLOSED ? CLQ_ERR_CLOSED : CLQ_ERR_FULL;
}
