#include "reclaim/hazard.h"

static void scan(struct domain *domain)
{
    clq_retired_scan(domain, domain->state, retired_take(domain->state));
}

void clq_hazard_retire(struct domain *domain, void *guard, struct block *block)
{
    if (retired_add(domain, domain->state, guard, block))
        scan(domain);
}

void clq_hazard_trim(struct domain *domain)
{
    scan(domain);
    clq_pool_trim(&domain->pool);
}

/* Readers may still name these blocks, but only as leftovers that nobody will read through. */
void clq_hazard_detach(struct domain *domain)
{
    struct retired *retired = domain->state;
    clq_blocks_free(blocks_take_all(&retired->list));
    clq_pool_trim(&domain->pool);
}
