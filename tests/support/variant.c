#include "tests/support/variant.h"

#include "examples/epoch_reclaimer.h"

struct variant variant_at(size_t index)
{
    static const clq_backend backends[] = {CLQ_BACKEND_HAZARD, CLQ_BACKEND_RCU, CLQ_BACKEND_TAGGED,
                                           CLQ_BACKEND_CUSTOM};
    static const uint32_t capacities[CAPACITIES] = {ADAPTIVE, 1, 2};
    return (struct variant){backends[index / CAPACITIES], capacities[index % CAPACITIES]};
}

bool variant_is_built(struct variant variant)
{
    if (variant.backend == CLQ_BACKEND_RCU)
        return HAVE_RCU;
    if (variant.backend == CLQ_BACKEND_TAGGED)
        return HAVE_TAGGED;
    return variant.backend != CLQ_BACKEND_CUSTOM || HAVE_EPOCHS;
}

clq_options variant_options(struct variant variant)
{
    clq_options options = CLQ_OPTIONS_INIT;
    options.backend = variant.backend;
    options.node_capacity = variant.capacity;
#if HAVE_EPOCHS
    if (variant.backend == CLQ_BACKEND_CUSTOM)
        options.reclaimer = &epoch_reclaimer;
#endif
    return options;
}
