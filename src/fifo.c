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

/* A bookmark needs nothing of its backend but the layout of cells. */
static const struct backend plain_cells = {.counted = false};
static const struct backend counted_cells = {.counted = true};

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

static NOINLINE clq_status offer_whole(clq_queue *q, void *item)
{
    clq_status status = q->calls.offer(q, item);
    clq_bookmark_set(q, SIDE_TAIL);
    return status;
}

static NOINLINE clq_status offer_nearby(clq_queue *q, void *item)
{
    struct bookmarks *own = bookmarks_of(clq_thread);
    struct bookmark *bookmark = &own->at[SIDE_TAIL];
    if (pace_yield(&own->rivals, &q->tail))
        return offer_whole(q, item);

    size_t index;
    for (int look = 0; look < CLQ_NEARBY_SLOTS && bookmark_index(bookmark, &index); look++) {
        void *value = slot_load(q->backend, &bookmark->place, index);
        if (value)
            bookmark->position += slot_span(value);
        else if (bookmark_swap(q->backend, bookmark, &q->tail, index, NULL, item))
            return wake_takers(q, 1);
    }
    return offer_whole(q, item);
}

ALWAYS_INLINE clq_status offer_at_bookmark(const struct backend *cells, clq_queue *q,
                                           struct bookmarks *own, void *item)
{
    struct bookmark *bookmark = &own->at[SIDE_TAIL];
    size_t index;
    if (!bookmark_index(bookmark, &index))
        return offer_whole(q, item);
    if (!bookmark_swap(cells, bookmark, &q->tail, index, NULL, item))
        return offer_nearby(q, item);
    return wake_takers(q, 1);
}

clq_status clq_offer(clq_queue *q, void *item)
{
    if (UNLIKELY(!q))
        return CLQ_ERR_OPTION;
    if (UNLIKELY(!is_item(item)))
        return CLQ_ERR_ITEM;
    struct thread *thread = clq_thread;
    if (LIKELY(thread->tickets[SIDE_TAIL] == ticket_for(q, false)))
        return offer_at_bookmark(&plain_cells, q, bookmarks_of(thread), item);
    if (LIKELY(thread->tickets[SIDE_TAIL] == ticket_for(q, true)))
        return offer_at_bookmark(&counted_cells, q, bookmarks_of(thread), item);
    return q->bookmarked ? offer_whole(q, item) : q->calls.offer(q, item);
}

static NOINLINE void *poll_whole(clq_queue *q)
{
    void *item = q->calls.poll(q);
    clq_bookmark_set(q, SIDE_HEAD);
    return item;
}

static NOINLINE void *poll_nearby(clq_queue *q)
{
    struct bookmarks *own = bookmarks_of(clq_thread);
    struct bookmark *bookmark = &own->at[SIDE_HEAD];
    if (pace_yield(&own->rivals, &q->head))
        return poll_whole(q);

    size_t index;
    for (int look = 0; look < CLQ_NEARBY_SLOTS && bookmark_index(bookmark, &index); look++) {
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

/* The queue was empty, for the first time at this position: the poll has caught up. */
static NOINLINE void *poll_caught_up(clq_queue *q)
{
    struct bookmarks *own = bookmarks_of(clq_thread);
    own->last_empty = own->at[SIDE_HEAD].position;
    return pace_yield(&own->producers, &q->tail) ? poll_whole(q) : note_empty(q);
}

ALWAYS_INLINE void *poll_at_bookmark(const struct backend *cells, clq_queue *q,
                                     struct bookmarks *own)
{
    struct bookmark *bookmark = &own->at[SIDE_HEAD];
    size_t index;
    if (!bookmark_index(bookmark, &index))
        return poll_whole(q);
    void *value = slot_load(cells, &bookmark->place, index); /* linearization point, if empty */
    if (LIKELY(is_item(value)) &&
        bookmark_swap(cells, bookmark, &q->head, index, value, dead_mark(1)))
        return value;
    if (value || !place_is_current(cells, &bookmark->place))
        return poll_nearby(q);
    return own->last_empty == bookmark->position ? note_empty(q) : poll_caught_up(q);
}

void *clq_poll(clq_queue *q)
{
    if (UNLIKELY(!q))
        return NULL;
    struct thread *thread = clq_thread;
    if (LIKELY(thread->tickets[SIDE_HEAD] == ticket_for(q, false)))
        return poll_at_bookmark(&plain_cells, q, bookmarks_of(thread));
    if (LIKELY(thread->tickets[SIDE_HEAD] == ticket_for(q, true)))
        return poll_at_bookmark(&counted_cells, q, bookmarks_of(thread));
    return q->bookmarked ? poll_whole(q) : q->calls.poll(q);
}
