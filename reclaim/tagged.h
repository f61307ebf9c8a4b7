/*
 * Counted pointers, as in Michael and Scott's paper. A retired block goes straight to a free list
 * and may be reused under a reader's feet; the counts make that reader's next CAS fail. Readers
 * wake_takers nothing, so no block can go back to the allocator until the domain is detached.
 */
#ifndef CLQ_TAGGED_H
#define CLQ_TAGGED_H

#include "reclaim/backend.h"

clq_status clq_tagged_attach(struct domain *domain, const clq_reclaimer *unused);
void clq_tagged_detach(struct domain *domain);
void clq_tagged_retire(struct domain *domain, void *guard, struct block *block);
struct block *clq_tagged_reuse(struct domain *domain, struct size_class *size_class);

static const struct backend tagged_backend = {
    .counted = true,
    .state_size_per_class = sizeof(struct counted_cell),
    .attach = clq_tagged_attach,
    .detach = clq_tagged_detach,
    .retire = clq_tagged_retire,
    .reuse = clq_tagged_reuse,
};

#endif
