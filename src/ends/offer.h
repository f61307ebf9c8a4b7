/*
 * An offer, from its fastest way to its most general: one CAS at the bookmark; a look nearby, or a
 * ticket; and the list.
 */
#ifndef CLQ_ENDS_OFFER_H
#define CLQ_ENDS_OFFER_H

#include "src/ends/bookmark.h"
#include "src/ends/limit.h"

/* One CAS at the bookmark. False if it takes more. */
ALWAYS_INLINE bool offer_fast(bool counted, struct ends *ends, struct handle *handle, void *item)
{
    struct bookmark *bookmark = &handle->bookmarks[SIDE_TAIL];
    const uint64_t position = bookmark->position;
    const uint64_t next = computed_now(position + 1);
    struct cell *cell = bookmark_cell(counted, bookmark, position);
    if (!bookmark_is_fast(counted, bookmark, SIDE_TAIL, position) ||
        !bookmark_swap(counted, bookmark, cell, NULL, item))
        return false;
    bookmark_advance(bookmark, &ends->list.tail, next);
    return true;
}

/* A batch, in a row at the bookmark. False if it takes more. */
ALWAYS_INLINE bool offer_row_fast(bool counted, struct ends *ends, struct handle *handle,
                                  void *const *items, size_t count)
{
    struct bookmark *bookmark = &handle->bookmarks[SIDE_TAIL];
    const uint64_t next = bookmark->position + count;
    const size_t index = bookmark_index(bookmark);
    bool overtaken;
    if (!bookmark_is_fast(counted, bookmark, SIDE_TAIL, next - 1) ||
        !row_fits(counted, &bookmark->at, index, count) ||
        !row_fill(counted, &bookmark->at, index, items, count, &overtaken))
        return false;
    bookmark_advance(bookmark, &ends->list.tail, next);
    return true;
}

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

/* What one attempt on the list comes to, if not to a status. */
#define OFFER_LOST ((clq_status)-1)
#define OFFER_FOUND_ROOM ((clq_status)-2)

ALWAYS_INLINE clq_status offer_to_list(struct guard guard, struct ends *ends, struct handle *handle,
                                       struct chain *chain, void *const *items, size_t count)
{
    const bool counted = guard.backend->counted;
    struct last last;
    find_last(guard, &last);
    if (UNLIKELY(last.link.ptr == LINK_CLOSED))
        return CLQ_ERR_CLOSED;
    if (UNLIKELY(last.edge == SLOT_PENDING) &&
        clq_slot_await(counted, last.ref.node, last.used, SLOT_PENDING) != SLOT_PENDING)
        return OFFER_LOST;
    /* The limit must be older than the look at the node, or it could count on a later seal. */
    const uint64_t position = UNLIKELY(ends->max_items) ? last_position(counted, &last) : 0;
    if (UNLIKELY(position + count > handle->limit)) {
        /* A thread with a bookmark has had its chance to stand aside, in offer_nearby. */
        if (ends->bookmarked ? has_room(ends, handle, position + count)
                             : clq_limit_await_room(ends, handle, position + count))
            return OFFER_FOUND_ROOM;
        clq_status status = limit_count(guard, ends, handle, &last, count);
        bookmarks_review(counted, handle);
        return status == CLQ_OK ? OFFER_FOUND_ROOM : status;
    }

    if (!last.edge && !chain->overtaken && row_fits(counted, &last.ref, last.used, count)) {
        if (!row_fill(counted, &last.ref, last.used, items, count, &chain->overtaken))
            return OFFER_LOST;
        hint_store(&ends->list.tail, last.ref.base + last.used + count);
        return CLQ_OK;
    }
    if (!chain->first) {
        struct shape shape =
            list_hops(&ends->list)
                ? (struct shape){.width = 1}
                : clq_policy_next_shape(ends, handle, ref_end(&last.ref), last.ref.capacity, count);
        if (UNLIKELY(!chain_build(guard, chain, shape, items, count)))
            return CLQ_ERR_NOMEM;
    }
    return LIKELY(chain_link(guard, chain, &last, count)) ? CLQ_OK : OFFER_LOST;
}

/* The whole of an offer of one or more items, with a handle that is checked out. */
ALWAYS_INLINE clq_status ends_offer(const struct backend *backend, struct ends *ends,
                                    struct handle *handle, void *const *items, size_t count)
{
    const bool counted = backend->counted;
    bool overtaken = false;
    if (UNLIKELY(handle->refused_at.position) && is_still_full(backend, ends, handle, count))
        return CLQ_ERR_FULL;
    if (ends->bookmarked && offer_nearby(counted, ends, handle, &overtaken, items, count))
        return CLQ_OK;

    struct chain chain = {.overtaken = overtaken};
    struct guard guard = guard_enter(backend, &ends->list, &handle->reader);
    clq_status status;
    for (unsigned losses = 0;;) {
        status = offer_to_list(guard, ends, handle, &chain, items, count);
        if (UNLIKELY(status == OFFER_FOUND_ROOM))
            continue;
        if (LIKELY(status != OFFER_LOST))
            break;
        clq_policy_lose_race(ends, handle, SIDE_TAIL, losses++);
        if (ends->bookmarked &&
            offer_nearby(counted, ends, handle, &chain.overtaken, items, count)) {
            status = CLQ_OK;
            break;
        }
    }
    chain_discard(guard, &chain);
    guard_leave(guard);
    bookmark_renew(counted, ends, handle, SIDE_TAIL);
    return status;
}

#endif
