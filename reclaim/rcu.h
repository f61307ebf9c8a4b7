/*
 * Read-copy-update, on liburcu's "bp" flavour, which registers threads by itself. A guard is a read
 * section, and a retired block is recycled after a grace period, unless a thread has a lease on it.
 */
#ifndef CLQ_RCU_H
#define CLQ_RCU_H

#include "platform/sanitizer.h"
#include "reclaim/backend.h"

#include <urcu/urcu-bp.h>

clq_status clq_rcu_attach(struct domain *domain);
void clq_rcu_detach(struct domain *domain);
void clq_rcu_retire(struct domain *domain, void *guard, struct block *block);
void clq_rcu_trim(struct domain *domain);

static inline void *rcu_enter(struct domain *domain)
{
    (void)domain;
    urcu_bp_read_lock();
    return NULL;
}

static inline void rcu_leave(struct domain *domain, void *guard)
{
    (void)guard;
    /* ThreadSanitizer cannot see a grace period. Partner: the acquire in rcu.c's age. */
    if (INSTRUMENTED_FOR_RACES)
        __tsan_release(domain);
    urcu_bp_read_unlock();
}

static const struct backend rcu_backend = {
    .honours_leases = true,
    .attach = clq_rcu_attach,
    .detach = clq_rcu_detach,
    .enter = rcu_enter,
    .leave = rcu_leave,
    .retire = clq_rcu_retire,
    .reuse = clq_shelf_reuse,
    .trim = clq_rcu_trim,
};

#endif
