/*
 * A poll, from its fastest way to its most general: one CAS at the bookmark; a look nearby, or a
 * ticket; and the list.
 */
#ifndef CLQ_ENDS_POLL_H
#define CLQ_ENDS_POLL_H

#include "src/ends/bookmark.h"
#include "src/list/cursor.h"

/* What a poll comes to. */
struct polled {
    void *item;
    enum { POLL_TOOK, POLL_EMPTY, POLL_CLOSED, POLL_UNDECIDED } outcome; /* closed and empty */
};

#define POLLED(item) ((struct polled){item, POLL_TOOK})
#define NOT_POLLED(outcome) ((struct polled){NULL, outcome})

/* Whether a NULL on the fast path means that the queue was empty, and open. */
ALWAYS_INLINE bool empty_fast(bool counted, const struct bookmark *bookmark)
{
    /* Rule 3 of tickets.h. */
    return counted ? ref_is_current(true, &bookmark->at)
                   : shared_load(&bookmark->counters->offers, seq_cst) == 0;
}

/* One load at the bookmark, which sets *item to the oldest item or NULL. False if it takes more. */
ALWAYS_INLINE bool peek_fast(bool counted, const struct handle *handle, void **item)
{
    const struct bookmark *bookmark = &handle->bookmarks[SIDE_HEAD];
    if (!bookmark_is_fast(counted, bookmark, SIDE_HEAD, bookmark->position))
        return false;
    *item = cell_ptr(bookmark_cell(counted, bookmark, bookmark->position));
    return *item ? is_item(*item) && ref_is_current(counted, &bookmark->at)
                 : empty_fast(counted, bookmark);
}

/* One CAS at the bookmark. */
ALWAYS_INLINE struct polled poll_fast(bool counted, struct ends *ends, struct handle *handle)
{
    struct bookmark *bookmark = &handle->bookmarks[SIDE_HEAD];
    const uint64_t position = bookmark->position;
    const uint64_t next = computed_now(position + 1);
    struct cell *cell = bookmark_cell(counted, bookmark, position);
    if (!bookmark_is_fast(counted, bookmark, SIDE_HEAD, position))
        return NOT_POLLED(POLL_UNDECIDED);
    void *value = cell_ptr(cell); /* linearization point, if it is empty */
    if (LIKELY(is_item(value)) && bookmark_swap(counted, bookmark, cell, value, SLOT_TAKEN)) {
        bookmark_advance(bookmark, &ends->list.head, next);
        /* A load and then a CAS would fetch the next line twice. */
        cpu_prefetch((char *)cell + cell_size(counted), 1);
        return POLLED(value);
    }
    /* Still empty where it was before: the usual answer to a thread that spins. */
    if (!value && handle->last_empty == position && empty_fast(counted, bookmark))
        return NOT_POLLED(POLL_EMPTY);
    return NOT_POLLED(POLL_UNDECIDED);
}

/* What an empty slot at the front, or the first of a pending row, comes to. */
ALWAYS_INLINE struct polled poll_empty_slot(bool counted, const struct node_ref *at, size_t index)
{
    bool empty = judge_empty(counted, at, index) == EMPTY_ENDS_QUEUE && ref_is_current(counted, at);
    return NOT_POLLED(empty ? POLL_EMPTY : POLL_UNDECIDED);
}

/* How many items, or offers in flight, lie ahead of the bookmark. */
ALWAYS_INLINE uint64_t look_at_frontier(struct ends *ends, struct handle *handle)
{
    struct bookmark *bookmark = &handle->bookmarks[SIDE_HEAD];
    const struct node_ref *at = &bookmark->at;
    bookmark->position = at->base + skip_poll_tickets(false, at, bookmark_index(bookmark));
    size_t ticketed = skip_offer_tickets(false, at, 0);
    handle->frontier = ticketed > 0 ? at->base + ticketed : hint_load(&ends->list.tail);
    return handle->frontier > bookmark->position ? handle->frontier - bookmark->position : 0;
}

/* A ticket for an item that is not there spoils its slot, so a thread first makes sure of one. */
ALWAYS_INLINE bool knows_of_items(struct ends *ends, struct handle *handle)
{
    const struct bookmark *bookmark = &handle->bookmarks[SIDE_HEAD];
    const struct bookmark *own_offers = &handle->bookmarks[SIDE_TAIL];
    if (handle->frontier > bookmark->position ||
        (own_offers->at.node && own_offers->position > bookmark->position))
        return true;
    uint64_t lead = look_at_frontier(ends, handle);
    /* Such looks slow the producers down, and are many unless they are well ahead. */
    if (lead > 0 && lead < ON_THEIR_HEELS && handle->frontier < ref_end(&bookmark->at) &&
        clq_policy_meet_partner(ends, handle, SIDE_HEAD))
        lead = look_at_frontier(ends, handle);
    return lead > 0;
}

/* NULL if the ticket's slot had no item, or the node no ticket left. */
ALWAYS_INLINE void *poll_by_ticket(struct ends *ends, struct bookmark *bookmark)
{
    const struct node_ref *at = &bookmark->at;
    size_t index;
    if (!bookmark_draw(ends, bookmark, SIDE_HEAD, &index))
        return NULL;
    cpu_prefetch(node_slot(false, at->node, index), 1);
    if (UNLIKELY(index % TICKETS_PER_TALLY == 0) && holes_are_about(&ends->list, at))
        clq_holes_tally(false, at, 0, index);
    void *value = slot_load(false, at, index);
    if (UNLIKELY(!value) && judge_empty(false, at, index) == EMPTY_WITH_TICKET)
        value = clq_slot_await(false, at->node, index, NULL);
    /* The poll took effect when it drew the ticket, or right after the offer if that came later. */
    while (!value || is_item(value)) {
        if (LIKELY(slot_cas(false, at, index, value, SLOT_TAKEN)))
            return value;
        value = slot_load(false, at, index);
    }
    return NULL;
}

/* Takes the oldest item if it is near the bookmark, which it moves if need be. */
ALWAYS_INLINE struct polled poll_nearby(bool counted, struct ends *ends, struct handle *handle)
{
    struct bookmark *bookmark = &handle->bookmarks[SIDE_HEAD];
    const struct node_ref *at = &bookmark->at;
    bool met = false;
    for (int looks = NEARBY_SLOTS; looks > 0; looks--) {
        if (!bookmark_ensure(counted, ends, handle, SIDE_HEAD))
            break;
        if (bookmark_takes_tickets(counted, ends, bookmark, SIDE_HEAD) &&
            knows_of_items(ends, handle) && bookmark->position < ref_end(at)) {
            void *item = poll_by_ticket(ends, bookmark);
            if (LIKELY(item))
                return POLLED(item);
            continue;
        }

        size_t index = skip_poll_tickets(counted, at, bookmark_index(bookmark));
        bookmark->position = at->base + index;
        if (index >= at->capacity)
            continue;
        void *value = slot_load(counted, at, index);
        if (!value || value == SLOT_PENDING)
            return poll_empty_slot(counted, at, index);
        if (is_item(value) && slot_cas(counted, at, index, value, SLOT_TAKEN)) {
            /* That was the linearization point. */
            bookmark_advance(bookmark, &ends->list.head, bookmark->position + 1);
            return POLLED(value);
        }

        if (is_item(value))
            value = slot_load(counted, at, index);
        if (!ref_is_current(counted, at))
            continue;
        if (hole_span(value))
            break; /* it has to be tallied */
        bookmark->position = value == SLOT_SEAL ? ref_end(at) : at->base + index + 1;
        if (value != SLOT_SEAL)
            bookmark_meet_rival(ends, handle, SIDE_HEAD, &met);
    }
    return NOT_POLLED(POLL_UNDECIDED);
}

/* One attempt on the list. */
ALWAYS_INLINE struct polled poll_list(struct guard guard)
{
    struct cursor cursor;
    cursor_start(&cursor, guard);
    void *item = cursor_seek(&cursor);
    if (!item)
        return NOT_POLLED(cursor.saw_closed ? POLL_CLOSED : POLL_EMPTY);
    if (UNLIKELY(!cursor_take(&cursor, item)))
        return NOT_POLLED(POLL_UNDECIDED);
    /* The next poll will want the next node, which another core wrote. */
    if (cursor.hops)
        cpu_prefetch(cell_ptr(node_link(cursor.at.ref.node)), sizeof(struct node) + CACHE_LINE);
    return POLLED(item);
}

/* The whole of a poll, with a handle that is checked out. Never POLL_UNDECIDED. */
ALWAYS_INLINE struct polled ends_poll(const struct backend *backend, struct ends *ends,
                                      struct handle *handle)
{
    const bool counted = backend->counted;
    for (unsigned losses = 0;; clq_policy_lose_race(ends, handle, SIDE_HEAD, losses++)) {
        struct polled polled;
        if (ends->bookmarked &&
            (polled = poll_nearby(counted, ends, handle)).outcome != POLL_UNDECIDED)
            return polled;
        struct guard guard = guard_enter(backend, &ends->list, &handle->reader);
        polled = poll_list(guard);
        guard_leave(guard);
        bookmark_renew(counted, ends, handle, SIDE_HEAD);
        if (LIKELY(polled.outcome != POLL_UNDECIDED))
            return polled;
    }
}

/* Follows an empty poll, and may let the producers get ahead. Says whether it waited. */
ALWAYS_INLINE bool poll_caught_up(struct ends *ends, struct handle *handle)
{
    const struct bookmark *bookmark = &handle->bookmarks[SIDE_HEAD];
    uint64_t position = bookmark->at.node ? bookmark->position : hint_load(&ends->list.head);
    /* Only catching up is a meeting. Polling a queue that stays empty is not. */
    if (handle->last_empty == position)
        return false;
    handle->last_empty = position;
    return clq_policy_meet_partner(ends, handle, SIDE_HEAD);
}

/* Takes the items that lie in a row at the bookmark, each as a poll would. Says how many. */
ALWAYS_INLINE size_t poll_row(bool counted, struct ends *ends, struct handle *handle, void **items,
                              size_t most)
{
    struct bookmark *bookmark = &handle->bookmarks[SIDE_HEAD];
    const uint64_t first = bookmark->position;
    size_t count = 0;
    for (; count < most && bookmark_is_fast(counted, bookmark, SIDE_HEAD, first + count); count++) {
        struct cell *cell = bookmark_cell(counted, bookmark, first + count);
        void *item = cell_ptr(cell);
        /* A CAS waits for its cache line, so ask ahead. */
        if (count == 0 && is_item(item))
            cpu_prefetch(cell,
                         (most < PREFETCH_SLOTS ? most : PREFETCH_SLOTS) * cell_size(counted));
        if (UNLIKELY(!is_item(item)) || !bookmark_swap(counted, bookmark, cell, item, SLOT_TAKEN))
            break;
        items[count] = item;
    }
    if (count > 0)
        bookmark_advance(bookmark, &ends->list.head, first + count);
    return count;
}

#endif
