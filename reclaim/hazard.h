/*
 * Hazard pointers (Michael, 2004), left standing between calls.
 *
 * A reader publishes a block's address in its record, with a full fence, before it checks that the
 * block is still reachable. A reclaimer makes a block unreachable before it reads the records. So
 * either the reader's check fails, or the reclaimer sees the hazard and keeps the block.
 *
 * A thread keeps its record, hazards and all, from one call to the next. When it comes back to the
 * same block, the hazard has been visible all along, and it needs neither a store nor a fence. With
 * large blocks that is nearly every call, so there is no fence worth moving to the reclaimer with
 * membarrier, and no system call to be refused. In exchange, an idle thread holds on to as many as
 * CLQ_RECLAIM_HOLDS blocks.
 */
#ifndef CLQ_HAZARD_H
#define CLQ_HAZARD_H

#include "reclaim/backend.h"
#include "reclaim/registry.h"

struct hazard_record {
    struct record record;
    _Atomic(struct block *) holds[CLQ_RECLAIM_HOLDS];
};

/*
 * The record that this thread parked when it left its last guard. NULL while that record is in use,
 * so that a nested guard claims another. HAZARD_NO_PARKING once nothing would release it at exit.
 */
INTERNAL extern _Thread_local struct hazard_record *clq_hazard_parked
    __attribute__((tls_model("initial-exec")));
#define HAZARD_NO_PARKING ((struct hazard_record *)1)

struct hazard_record *clq_hazard_claim(void);
void clq_hazard_release(struct hazard_record *record);
clq_status clq_hazard_attach(struct domain *domain);
void clq_hazard_detach(struct domain *domain);
void clq_hazard_retire(struct domain *domain, void *guard, struct block *block);
void clq_hazard_trim(struct domain *domain);

static inline void *hazard_enter(struct domain *domain)
{
    (void)domain;
    struct hazard_record *record = clq_hazard_parked;
    if (UNLIKELY((uintptr_t)record <= (uintptr_t)HAZARD_NO_PARKING))
        return clq_hazard_claim();
    clq_hazard_parked = NULL;
    return record;
}

static inline bool hazard_is_on_loan(void *guard)
{
    struct hazard_record *record = guard;
    return record->record.on_loan;
}

static inline void hazard_leave(struct domain *domain, void *guard)
{
    (void)domain;
    if (LIKELY(!clq_hazard_parked && !hazard_is_on_loan(guard)))
        clq_hazard_parked = guard;
    else
        clq_hazard_release(guard);
}

static inline void hazard_protect(struct domain *domain, void *guard, unsigned hold,
                                  struct block *block)
{
    (void)domain;
    struct hazard_record *record = guard;
    /* The exchange is the fence. Partner: the loads in hazard.c's set_fill. */
    if (UNLIKELY(shared_load(&record->holds[hold], relaxed) != block))
        (void)shared_exchange(&record->holds[hold], block);
}

/*
 * Whether a hazard left standing by this thread's last guard names a block just found in a cell. If
 * so, the block is safe without a guard, and without a second look at the cell, until the next one.
 */
static inline bool hazard_still_holds(unsigned hold, const void *block)
{
    struct hazard_record *record = clq_hazard_parked;
    return LIKELY((uintptr_t)record > (uintptr_t)HAZARD_NO_PARKING) &&
           LIKELY(shared_load(&record->holds[hold], relaxed) == block);
}

static const struct backend hazard_backend = {
    .attach = clq_hazard_attach,
    .detach = clq_hazard_detach,
    .enter = hazard_enter,
    .leave = hazard_leave,
    .is_on_loan = hazard_is_on_loan,
    .protect = hazard_protect,
    .retire = clq_hazard_retire,
    .reuse = clq_shelf_reuse,
    .trim = clq_hazard_trim,
};

#endif
