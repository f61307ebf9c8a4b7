/*
 * Hazard pointers (Michael, 2004), left standing between calls.
 *
 * A reader publishes a block's address in its record, with a full fence, before it checks that the
 * block is still reachable. A reclaimer makes a block unreachable before it reads the records. So
 * either the reader's check fails, or the reclaimer sees the hazard and keeps the block.
 *
 * A thread's hazards stay published when it leaves a guard, so it pays for a fence only when it
 * comes to another block. With large blocks that is so seldom that there is nothing to gain from
 * moving the fence to the reclaimer with membarrier, and so no system call to be refused.
 */
#ifndef CLQ_HAZARD_H
#define CLQ_HAZARD_H

#include "reclaim/backend.h"
#include "reclaim/thread.h"

void *clq_hazard_enter_slowly(void);
void *clq_hazard_enter_for_long(struct domain *domain);
void clq_hazard_detach(struct domain *domain);
void clq_hazard_retire(struct domain *domain, void *guard, struct block *block);
void clq_hazard_trim(struct domain *domain);

/* A guard is a record: the thread's own, or a spare one if that is in use. */
static inline void *hazard_enter(struct domain *domain)
{
    (void)domain;
    struct thread *thread = clq_thread;
    if (UNLIKELY(thread->in_guard))
        return clq_hazard_enter_slowly();
    thread->in_guard = true;
    return thread;
}

static inline void hazard_leave(struct domain *domain, void *guard)
{
    (void)domain;
    struct thread *thread = guard;
    if (LIKELY(thread->in_guard))
        thread->in_guard = false;
    else
        clq_thread_release(thread);
}

static inline void hazard_protect(struct domain *domain, void *guard, unsigned hold,
                                  struct block *block)
{
    (void)domain;
    thread_hold(guard, hold, block);
}

static const struct backend hazard_backend = {
    .honours_leases = true,
    .detach = clq_hazard_detach,
    .enter = hazard_enter,
    .enter_for_long = clq_hazard_enter_for_long,
    .leave = hazard_leave,
    .protect = hazard_protect,
    .retire = clq_hazard_retire,
    .reuse = clq_shelf_reuse,
    .trim = clq_hazard_trim,
};

#endif
