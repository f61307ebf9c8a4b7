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
    struct thread *thread = thread_own();
    if (!thread)
        return;
    /* A thread that goes from queue to queue would pay for a lease on each call, and use none. */
    struct notes *notes = notes_of(thread);
    if (notes->last_queue[side] != (uint32_t)q->serial) {
        notes->last_queue[side] = (uint32_t)q->serial;
        return;
    }

    struct end *end = side == SIDE_HEAD ? &q->head : &q->tail;
    struct bookmark *bookmark = &notes->bookmarks[side];
    struct guard guard = {q->backend->counted ? q->backend : &leasing, q, thread};
    place_at_end(guard, (enum hold)side, end, &bookmark->place);
    bookmark->position = bookmark->place.base + place_index(&bookmark->place, hint_load(end));
    thread->tickets[side] = ticket_for(q, q->backend->counted);
}
