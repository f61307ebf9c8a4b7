/* An offer that takes more than one CAS: a look nearby, or a ticket; and then the list. */
#include "src/ends/offer.h"

#include "src/ends/limit.h"
#include "src/list/holes.h"

/* ---- Near the bookmark ---- */

/* False if the node has no ticket left, or the queue perhaps no room. */
ALWAYS_INLINE bool offer_by_ticket(struct ends *ends, struct handle *handle, void *item)
{
    struct bookmark *bookmark = &handle->bookmarks[SIDE_TAIL];
    const struct node_ref *at = &bookmark->at;
    for (size_t index; bookmark_draw(ends, bookmark, SIDE_TAIL, &index);) {
        if (UNLIKELY(!has_room(ends, handle, at->base + index + 1))) {
            slot_make_hole(false, &ends->list, at, index, NULL);
            return false;
        }
        if (LIKELY(slot_cas(false, at, index, NULL, item))) /* linearization point */
            return true;
    }
    return false;
}

/* A thread that begins a turn is about to fill slots that its rival may have cleared. */
ALWAYS_INLINE void prefetch_for_turn(bool counted, const struct bookmark *bookmark)
{
    uint64_t slots =
        bookmark->fast_end > bookmark->position ? bookmark->fast_end - bookmark->position : 0;
    cpu_prefetch(bookmark_cell(counted, bookmark, bookmark->position),
                 (size_t)(slots < SLOTS_IN_A_TURN ? slots : SLOTS_IN_A_TURN) * cell_size(counted));
}

/* Puts the items into free slots near the bookmark, moving it if need be. False if it cannot. */
ALWAYS_INLINE bool offer_nearby(bool counted, struct ends *ends, struct handle *handle,
                                bool *overtaken, void *const *items, size_t count)
{
    struct bookmark *bookmark = &handle->bookmarks[SIDE_TAIL];
    const struct node_ref *at = &bookmark->at;
    bool met = false;
    for (int looks = NEARBY_SLOTS; looks > 0 && !*overtaken; looks--) {
        if (!bookmark_ensure(counted, ends, handle, SIDE_TAIL))
            return false;
        if (count == 1 && bookmark_takes_tickets(counted, ends, bookmark, SIDE_TAIL) &&
            has_room(ends, handle, bookmark->position + TICKET_MARGIN)) {
            if (offer_by_ticket(ends, handle, items[0]))
                return true;
            continue;
        }

        size_t index = skip_offer_tickets(counted, at, bookmark_index(bookmark));
        bookmark->position = at->base + index;
        if (index >= at->capacity)
            continue;
        if (!row_fits(counted, at, index, count) ||
            (UNLIKELY(bookmark->position + count > handle->limit) &&
             !clq_limit_await_room(ends, handle, bookmark->position + count)))
            return false;
        if (LIKELY(row_fill(counted, at, index, items, count, overtaken))) {
            bookmark_advance(bookmark, &ends->list.tail, bookmark->position + count);
            bookmark_arm(counted, handle, SIDE_TAIL);
            if (met && handle->rivals.paid)
                prefetch_for_turn(counted, bookmark);
            return true;
        }

        void *value = slot_load(counted, at, index);
        if (value == SLOT_SEAL)
            bookmark->position = ref_end(at);
        else if (value && value != SLOT_PENDING && ref_is_current(counted, at))
            bookmark->position += slot_span(value);
        bookmark_meet_rival(ends, handle, SIDE_TAIL, &met);
    }
    return false;
}

static bool try_nearby(struct ends *ends, struct handle *handle, bool *overtaken,
                       void *const *items, size_t count)
{
    return FOR_ITS_CELLS(&ends->list, offer_nearby, ends, handle, overtaken, items, count);
}

/* ---- Advice for the list ---- */

struct steered_offer {
    struct offer offer;
    struct ends *ends;
    struct handle *handle;
};

static clq_status find_room(struct offer *offer, struct guard guard, struct last last, uint64_t end)
{
    struct ends *ends = ((struct steered_offer *)offer)->ends;
    struct handle *handle = ((struct steered_offer *)offer)->handle;
    /* A thread with a bookmark has had its chance to stand aside, in offer_nearby. */
    if (ends->bookmarked ? has_room(ends, handle, end) : clq_limit_await_room(ends, handle, end))
        return CLQ_OK;
    clq_status status = clq_limit_count(guard, ends, handle, &last, offer->count);
    bookmarks_review(guard.counted, handle);
    return status;
}

static struct shape next_shape(struct offer *offer, uint64_t base, size_t width)
{
    const struct steered_offer *own = (struct steered_offer *)offer;
    return clq_policy_next_shape(own->ends, own->handle, base, width, offer->count);
}

static bool lost_race(struct offer *offer, unsigned earlier_losses)
{
    const struct steered_offer *own = (struct steered_offer *)offer;
    clq_policy_lose_race(own->ends, own->handle, SIDE_TAIL, earlier_losses);
    return own->ends->bookmarked &&
           try_nearby(own->ends, own->handle, &offer->overtaken, offer->items, offer->count);
}

clq_status clq_ends_offer(struct ends *ends, struct handle *handle, void *const *items,
                          size_t count)
{
    static const struct offer_advice advice = {find_room, next_shape, lost_race};
    bool overtaken = false;
    if (UNLIKELY(handle->refused_at.position) && clq_limit_is_still_full(ends, handle, count))
        return CLQ_ERR_FULL;
    if (ends->bookmarked && try_nearby(ends, handle, &overtaken, items, count))
        return CLQ_OK;

    struct steered_offer own = {
        {items, count, ends->max_items ? &handle->limit : NULL, overtaken, &advice}, ends, handle};
    clq_status status = clq_list_enqueue(&ends->list, &handle->reader, &own.offer);
    if (ends->bookmarked)
        clq_bookmark_renew(ends, handle, SIDE_TAIL);
    return status;
}
