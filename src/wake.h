/*
 * Telling those who wait that an item has come, or that the queue is closed.
 *
 * A listener first joins the queue's audience and then looks at the queue. An offer first changes
 * the queue and then looks at the audience. All four steps are sequentially consistent, so either
 * the listener sees the item or the offer sees the listener. Without an audience, this costs one
 * load.
 */
#ifndef CLQ_WAKE_H
#define CLQ_WAKE_H

#include "src/queue.h"

/*
 * The audience word, from its lowest bit up:
 *   - whether the eventfd is clear, and waits to be set;
 *   - how many threads are in the middle of setting or clearing it. One of them might stop there,
 *     so meanwhile every offer sets it;
 *   - how many takers are asleep or about to be;
 *   - how many of those are known to have been woken, and will look at the queue once they run. A
 *     waker adds to this and the woken taker subtracts, in either order, so it is signed, and never
 *     too high. It spares offers a system call while a woken thread waits for a core.
 */
#define AUDIENCE_EVENTFD UINT64_C(1)
#define AUDIENCE_CHANGER UINT64_C(2)
#define AUDIENCE_TAKER (UINT64_C(1) << 12)
#define AUDIENCE_WOKEN (UINT64_C(1) << 32)

/* The slow halves of the two functions below. They return the same, so as to be tail calls. */
clq_status clq_wake_audience(clq_queue *q, size_t takers);
void *clq_wake_reset_eventfd(clq_queue *q);

/* Follows every change that takers wait for, and wakes as many as `takers` of them. CLQ_OK. */
ALWAYS_INLINE clq_status wake_takers(clq_queue *q, size_t takers)
{
    /* Partners: the add in take.c's doze, and the or in clq_wake_reset_eventfd. */
    if (UNLIKELY(shared_load(&q->audience, seq_cst) % AUDIENCE_WOKEN != 0))
        return clq_wake_audience(q, takers);
    return CLQ_OK;
}

/* Follows every poll that found the queue empty, outside its guard. NULL. */
ALWAYS_INLINE void *note_empty(clq_queue *q)
{
    /* Partner: the CAS in clq_eventfd. */
    if (UNLIKELY(shared_load(&q->eventfd, acquire) >= 0))
        return clq_wake_reset_eventfd(q);
    return NULL;
}

#endif
