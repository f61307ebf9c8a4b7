/* The hazard backend: a reader fences when it publishes, and whoever retires enough scans. */
#ifndef CLQ_HAZARD_H
#define CLQ_HAZARD_H

#include "reclaim/retired.h"

void clq_hazard_detach(struct domain *domain);
void clq_hazard_retire(struct domain *domain, void *guard, struct block *block);
void clq_hazard_trim(struct domain *domain);

static inline void hazard_protect(struct domain *domain, void *guard, unsigned hold,
                                  struct block *block)
{
    (void)domain;
    reader_protect(guard, hold, block);
}

static const struct backend hazard_backend = {
    .scans_hazards = true,
    .state_size = sizeof(struct retired),
    .detach = clq_hazard_detach,
    .protect = hazard_protect,
    .retire = clq_hazard_retire,
    .reuse = clq_pool_reuse,
    .trim = clq_hazard_trim,
};

#endif
