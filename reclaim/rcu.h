/*
 * The rcu backend, on liburcu's "bp" flavour, which registers threads by itself.
 *
 * A reader publishes a hazard inside a read section, with no fence. A block is scanned for only
 * after a grace period, so either the section had ended and the hazard is visible, or it began
 * after the block was unlinked and the reader's check fails. A section is thus a few instructions
 * long, and no code of the program's ever runs inside one.
 */
#ifndef CLQ_RCU_H
#define CLQ_RCU_H

#include "reclaim/retired.h"

#include <urcu/urcu-bp.h>

struct rcu_state {
    struct retired retired;
    _Atomic(struct block *) aging; /* retired before the grace period under way began */
    _Atomic size_t charged_bytes;  /* what `retired` has added to the process's backlog */
    _Atomic size_t aging_bytes;    /* and `aging` */
    _Atomic uint32_t has_retired;  /* a block was retired since the worker last looked */
    struct rcu_client *client;
};

clq_status clq_rcu_attach(struct domain *domain, const clq_reclaimer *unused);
void clq_rcu_detach(struct domain *domain);
void clq_rcu_retire(struct domain *domain, void *guard, struct block *block);
void clq_rcu_trim(struct domain *domain);

static inline void rcu_protect(struct domain *domain, void *guard, unsigned hold,
                               struct block *block)
{
    (void)domain;
    struct reader *reader = guard;
    if (reader_holds(reader, hold, block))
        return;
    urcu_bp_read_lock();
    /* It also drops the hazard that was there. Partner: the load in retired.c's next_hazard. */
    shared_store(&reader->hazards[hold], block, release);
    urcu_bp_read_unlock();
}

static const struct backend rcu_backend = {
    .scans_hazards = true,
    .state_size = sizeof(struct rcu_state),
    .attach = clq_rcu_attach,
    .detach = clq_rcu_detach,
    .protect = rcu_protect,
    .retire = clq_rcu_retire,
    .reuse = clq_pool_reuse,
    .trim = clq_rcu_trim,
};

#endif
