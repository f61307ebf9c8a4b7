/*
 * A guard: one thread's permission to read one queue's nodes, as reclaim/backend.h defines it.
 *
 * The core's inline functions reach the backend only through a guard. Where one is opened with a
 * constant table, the compiler turns them into a copy for that backend alone.
 */
#ifndef CLQ_GUARD_H
#define CLQ_GUARD_H

#include "reclaim/thread.h"
#include "src/queue.h"

struct guard {
    const struct backend *backend;
    clq_queue *queue;
    void *token;
};

/* What a guard's holds are for. Each end has its own, so that neither disturbs the other's. */
enum hold { HOLD_HEAD, HOLD_HEAD_NEXT, HOLD_TAIL, HOLD_TAIL_NEXT };

ALWAYS_INLINE struct guard guard_enter(const struct backend *backend, clq_queue *q)
{
    /*
     * A thread gets its record now, though only a lost race may ever need it. Claimed as late as
     * that, it could be claimed from a TLS destructor, with no round left to give it back in.
     */
    (void)thread_own();
    return (struct guard){backend, q, backend->enter(&q->domain)};
}

/* For a guard that will outlive the call. False if there is no memory for it. */
ALWAYS_INLINE bool guard_enter_for_long(clq_queue *q, struct guard *guard)
{
    if (!q->backend->enter_for_long) {
        *guard = guard_enter(q->backend, q);
        return true;
    }
    *guard = (struct guard){q->backend, q, q->backend->enter_for_long(&q->domain)};
    return guard->token != NULL;
}

ALWAYS_INLINE void guard_leave(struct guard guard)
{
    guard.backend->leave(&guard.queue->domain, guard.token);
}

ALWAYS_INLINE void guard_protect(struct guard guard, enum hold hold, void *node)
{
    if (guard.backend->protect)
        guard.backend->protect(&guard.queue->domain, guard.token, hold, node);
}

ALWAYS_INLINE void guard_retire(struct guard guard, void *node)
{
    guard.backend->retire(&guard.queue->domain, guard.token, node);
}

#endif
