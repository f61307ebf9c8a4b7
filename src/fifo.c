/*
 * Offer and poll.
 *
 * Nearly every call is one CAS on the slot at the thread's bookmark, in a function with no frame
 * and no dispatch. If another thread has used that slot, the right one is usually just after it.
 * Whatever else can happen is left to the whole algorithm, in append.h and walk.h.
 */
#include "src/bookmark.h"
#include "src/wake.h"

/* How far past its bookmark a thread looks, before it asks the queue's own hint. */
#ifndef CLQ_NEARBY_SLOTS
#define CLQ_NEARBY_SLOTS 8
#endif

/* False if the bookmark has come to the end of its node. */
ALWAYS_INLINE bool bookmark_index(const struct bookmark *bookmark, size_t *index)
{
    *index = (size_t)(bookmark->position - bookmark->place.base);
    return LIKELY(*index < bookmark->place.capacity);
}

/* Swaps the slot at a bookmark, and moves past it. The linearization point of offer and poll. */
ALWAYS_INLINE bool bookmark_swap(const struct backend *cells, struct bookmark *bookmark,
                                 struct end *end, size_t index, void *old, void *fresh)
{
    uint64_t next = bookmark->position + 1;
    if (UNLIKELY(!slot_cas(cells, &bookmark->place, index, old, fresh)))
        return false;
    bookmark->position = next;
    hint_store(end, next);
    return true;
}

/* ---- Offer ---- */

static NOINLINE clq_status offer_whole(clq_queue *q, void *item)
{
    clq_status status = q->calls.offer(q, item);
    clq_bookmark_set(q, SIDE_TAIL);
    return status;
}

static NOINLINE clq_status offer_nearby(clq_queue *q, struct bookmark *bookmark, void *item)
{
    int looks = clq_pace_rival(q, &q->tail) ? 0 : CLQ_NEARBY_SLOTS;
    for (size_t index; looks > 0 && bookmark_index(bookmark, &index); looks--) {
        void *value = slot_load(q->backend, &bookmark->place, index);
        if (value)
            bookmark->position += slot_span(value);
        else if (bookmark_swap(q->backend, bookmark, &q->tail, index, NULL, item))
            return wake_takers(q, 1);
    }
    return offer_whole(q, item);
}

ALWAYS_INLINE clq_status offer_at_bookmark(const struct backend *cells, clq_queue *q,
                                           struct notes *notes, void *item)
{
    struct bookmark *bookmark = &notes->bookmarks[SIDE_TAIL];
    size_t index;
    if (!bookmark_index(bookmark, &index))
        return offer_whole(q, item);
    if (!bookmark_swap(cells, bookmark, &q->tail, index, NULL, item))
        return offer_nearby(q, bookmark, item);
    return wake_takers(q, 1);
}

HOT_ENTRY clq_status clq_offer(clq_queue *q, void *item)
{
    if (UNLIKELY(!q))
        return CLQ_ERR_OPTION;
    if (UNLIKELY(!is_item(item)))
        return CLQ_ERR_ITEM;
    struct thread *thread = clq_thread;
    if (LIKELY(thread->tickets[SIDE_TAIL] == ticket_for(q, false)))
        return offer_at_bookmark(&plain_cells, q, notes_of(thread), item);
    if (LIKELY(thread->tickets[SIDE_TAIL] == ticket_for(q, true)))
        return offer_at_bookmark(&counted_cells, q, notes_of(thread), item);
    return q->bookmarked ? offer_whole(q, item) : q->calls.offer(q, item);
}

/* ---- Poll ---- */

ALWAYS_INLINE void *poll_and_bookmark(clq_queue *q)
{
    void *item = q->calls.poll(q);
    if (q->bookmarked)
        clq_bookmark_set(q, SIDE_HEAD);
    return item;
}

static NOINLINE void *poll_found_empty(clq_queue *q)
{
    void *item = clq_pace_producers(q) ? poll_and_bookmark(q) : NULL;
    return item ? item : note_empty(q);
}

static NOINLINE void *poll_whole(clq_queue *q)
{
    void *item = poll_and_bookmark(q);
    return LIKELY(item) ? item : poll_found_empty(q);
}

static NOINLINE void *poll_nearby(clq_queue *q, struct bookmark *bookmark)
{
    int looks = clq_pace_rival(q, &q->head) ? 0 : CLQ_NEARBY_SLOTS;
    for (size_t index; looks > 0 && bookmark_index(bookmark, &index); looks--) {
        void *value = slot_load(q->backend, &bookmark->place, index);
        if (!value)
            break;
        if (is_dead(value))
            bookmark->position += dead_span(value);
        else if (bookmark_swap(q->backend, bookmark, &q->head, index, value, dead_mark(1)))
            return value;
    }
    return poll_whole(q);
}

ALWAYS_INLINE void *poll_at_bookmark(const struct backend *cells, clq_queue *q, struct notes *notes)
{
    struct bookmark *bookmark = &notes->bookmarks[SIDE_HEAD];
    size_t index;
    if (!bookmark_index(bookmark, &index))
        return poll_whole(q);
    void *value = slot_load(cells, &bookmark->place, index); /* linearization point, if empty */
    if (LIKELY(is_item(value)) &&
        bookmark_swap(cells, bookmark, &q->head, index, value, dead_mark(1)))
        return value;
    if (value || !place_is_current(cells, &bookmark->place))
        return poll_nearby(q, bookmark);
    /* Still empty where it was before: the usual answer to a thread that spins. */
    return notes->last_empty == (uint32_t)bookmark->position ? note_empty(q) : poll_found_empty(q);
}

HOT_ENTRY void *clq_poll(clq_queue *q)
{
    if (UNLIKELY(!q))
        return NULL;
    struct thread *thread = clq_thread;
    if (LIKELY(thread->tickets[SIDE_HEAD] == ticket_for(q, false)))
        return poll_at_bookmark(&plain_cells, q, notes_of(thread));
    if (LIKELY(thread->tickets[SIDE_HEAD] == ticket_for(q, true)))
        return poll_at_bookmark(&counted_cells, q, notes_of(thread));
    return poll_whole(q);
}
