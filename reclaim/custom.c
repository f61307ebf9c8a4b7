#include "reclaim/custom.h"

static clq_status custom_attach(struct domain *domain)
{
    const clq_reclaimer *table = &domain->custom.table;
    if (!table->enter || !table->leave || !table->retire || !table->detach)
        return CLQ_ERR_OPTION;
    domain->custom.state = table->context;
    return table->attach ? table->attach(table->context, &domain->custom.state) : CLQ_OK;
}

static void custom_detach(struct domain *domain)
{
    domain->custom.table.detach(domain->custom.state);
    clq_pool_trim(&domain->pool);
}

static void *custom_enter(struct domain *domain)
{
    return domain->custom.table.enter(domain->custom.state);
}

static void custom_leave(struct domain *domain, void *guard)
{
    domain->custom.table.leave(domain->custom.state, guard);
}

static void custom_protect(struct domain *domain, void *guard, unsigned hold, struct block *block)
{
    /* A cast, not a member access: the block may be freed already. */
    if (domain->custom.table.protect)
        domain->custom.table.protect(domain->custom.state, guard, hold, (clq_node *)block);
}

static void custom_retire(struct domain *domain, void *guard, struct block *block)
{
    domain->custom.table.retire(domain->custom.state, guard, &block->node);
}

static void custom_trim(struct domain *domain)
{
    if (domain->custom.table.collect)
        domain->custom.table.collect(domain->custom.state);
    clq_pool_trim(&domain->pool);
}

void clq_reclaim(clq_node *node)
{
    struct block *block = (struct block *)node;
    if (block) {
        block_set_next(block, NULL);
        clq_blocks_recycle(block);
    }
}

const struct backend clq_custom_backend = {
    .attach = custom_attach,
    .detach = custom_detach,
    .enter = custom_enter,
    .leave = custom_leave,
    .protect = custom_protect,
    .retire = custom_retire,
    .reuse = clq_shelf_reuse,
    .trim = custom_trim,
};
