#include "src/wake.h"

#include "src/system.h"

static void set_eventfd(clq_queue *q)
{
    shared_add(&q->audience, AUDIENCE_CHANGER);
    shared_and(&q->audience, ~AUDIENCE_EVENTFD);
    event_set(shared_load(&q->eventfd, relaxed));
    shared_sub(&q->audience, AUDIENCE_CHANGER);
}

clq_status clq_wake_audience(clq_queue *q, size_t takers)
{
    uint64_t audience = shared_load(&q->audience, seq_cst);
    if (audience & AUDIENCE_EVENTFD)
        set_eventfd(q);
    else if (audience % AUDIENCE_TAKER >= AUDIENCE_CHANGER)
        event_set(shared_load(&q->eventfd, relaxed));

    int32_t waiting = (int32_t)(audience % AUDIENCE_WOKEN / AUDIENCE_TAKER);
    int32_t known_woken = (int32_t)(audience / AUDIENCE_WOKEN);
    if (waiting == 0 || waiting <= known_woken)
        return CLQ_OK;
    /* A taker that has looked at the queue but is not asleep yet will find this changed. */
    shared_add(&q->wakeups, 1);
    uint32_t woken = futex_wake(&q->wakeups, takers);
    if (woken > 0)
        shared_add(&q->audience, woken * AUDIENCE_WOKEN);
    return CLQ_OK;
}

/*
 * Clears the eventfd of an open queue, and sets it again unless the queue is still empty and open.
 * It is read even if it should be clear already: an offer's write can land after its item was
 * taken, and left there it would keep a level-triggered loop spinning.
 */
void *clq_wake_reset_eventfd(clq_queue *q)
{
    int fd = shared_load(&q->eventfd, relaxed);
    shared_add(&q->audience, AUDIENCE_CHANGER);
    if (!clq_is_closed(q))
        event_clear(fd);
    shared_or(&q->audience, AUDIENCE_EVENTFD);
    shared_sub(&q->audience, AUDIENCE_CHANGER);
    if (!clq_is_empty(q) || clq_is_closed(q))
        event_set(fd);
    return NULL;
}

clq_status clq_eventfd(clq_queue *q, int *fd)
{
    if (fd)
        *fd = -1;
    if (!q || !fd)
        return CLQ_ERR_OPTION;
    if (shared_load(&q->eventfd, acquire) < 0) {
        int none = -1;
        int opened = event_open();
        if (opened < 0)
            return CLQ_ERR_SYSTEM;
        if (!shared_cas(&q->eventfd, &none, opened))
            event_close(opened);
        clq_wake_reset_eventfd(q);
    }
    *fd = shared_load(&q->eventfd, relaxed);
    return CLQ_OK;
}
