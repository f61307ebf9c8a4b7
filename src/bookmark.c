#include "src/bookmark.h"

static void lease(struct domain *domain, void *thread, unsigned side, struct block *block)
{
    (void)domain;
    thread_hold(thread, CLQ_RECLAIM_HOLDS + side, block);
}

/* Taking a lease is like protecting a block in a guard that is never left. */
static const struct backend leasing = {.protect = lease};

void clq_bookmark_set(clq_queue *q, enum side side)
{
    struct thread *thread = clq_thread_own();
    if (!thread)
        return;
    /* A thread that goes from queue to queue would pay for a lease on each call, and use none. */
    struct bookmarks *bookmarks = bookmarks_of(thread);
    if (bookmarks->last_queue[side] != (uint32_t)q->serial) {
        bookmarks->last_queue[side] = (uint32_t)q->serial;
        return;
    }

    struct end *end = side == SIDE_HEAD ? &q->head : &q->tail;
    struct bookmark *bookmark = &bookmarks->at[side];
    struct guard guard = {q->backend->counted ? q->backend : &leasing, q, thread};
    place_at_end(guard, (enum hold)side, end, &bookmark->place);
    bookmark->position = bookmark->place.base + place_index(&bookmark->place, hint_load(end));
    thread->tickets[side] = ticket_for(q, q->backend->counted);
}
