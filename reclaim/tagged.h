/*
 * Counted pointers, as in Michael and Scott's paper. A retired block goes straight to a free list
 * and may be reused under a reader's feet; the counts make that reader's next CAS fail. Readers
 * announce nothing, so no block can go back to the allocator until the domain is detached.
 */
#ifndef CLQ_TAGGED_H
#define CLQ_TAGGED_H

#include "reclaim/backend.h"

clq_status clq_tagged_attach(struct domain *domain);
void clq_tagged_detach(struct domain *domain);
void clq_tagged_retire(struct domain *domain, void *guard, struct block *block);
struct block *clq_tagged_reuse(struct shelf *shelf);

static inline void *tagged_enter(struct domain *domain)
{
    (void)domain;
    return NULL;
}

static inline void tagged_leave(struct domain *domain, void *guard)
{
    (void)domain, (void)guard;
}

static const struct backend tagged_backend = {
    .counted = true,
    .attach = clq_tagged_attach,
    .detach = clq_tagged_detach,
    .enter = tagged_enter,
    .leave = tagged_leave,
    .retire = clq_tagged_retire,
    .reuse = clq_tagged_reuse,
};

#endif
