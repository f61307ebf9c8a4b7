/*
 * Waiting for any of several queues.
 *
 * A watcher puts its handle into a watch of each queue, and sleeps on that handle's word. Watches
 * stay with their queue and handles are never freed, so a waker can read both at any time.
 *
 * A wakeup does not say which queue it was for. So when a watcher has left a queue, it must pass
 * one on if that queue has an item.
 */
#ifndef CLQ_WATCHERS_H
#define CLQ_WATCHERS_H

#include "src/wait/waiters.h"

struct watch {
    _Atomic(struct handle *) watcher; /* NULL if it is free */
    struct watch *next;               /* constant once it is listed, like the next */
    struct waiters *waiters;
    struct watch *next_of_wait; /* its watcher's */
};

/* Comes before the joins. The wait must have a handle. */
void clq_watcher_prepare(struct wait *wait);

/* False if there is no memory for a watch. */
bool clq_watcher_join(struct wait *wait, struct waiters *waiters, const clq_allocator *allocator);

/* Returns as clq_futex_wait does. */
int clq_watcher_sleep(struct wait *wait, int64_t timeout_ns);

/* Leaves all that it has joined. */
void clq_watcher_leave(struct wait *wait);

/* Wakes up to `count` that are not awake already. Says whether there were any. */
bool clq_watchers_wake(struct waiters *waiters, size_t count);

/* For a queue that is being destroyed. */
void clq_watches_free(struct waiters *waiters, const clq_allocator *allocator);

#endif
