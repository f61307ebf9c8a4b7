#include "reclaim/registry.h"

#include <stdlib.h>
#include <string.h>

static bool record_try_claim(struct record *record)
{
    return !shared_load(&record->claimed, relaxed) && !shared_exchange(&record->claimed, 1);
}

static void registry_add(struct registry *registry, struct record *record)
{
    struct record *first = registry_first(registry);
    do
        record->next = first;
    while (!shared_cas(&registry->first, &first, record));
}

static struct record *registry_recycle(struct registry *registry)
{
    for (struct record *record = registry_first(registry); record; record = record->next)
        if (!record->on_loan && record_try_claim(record))
            return record;
    return NULL;
}

static struct record *registry_grow(struct registry *registry)
{
    struct record *record = aligned_alloc(CACHE_LINE, CACHE_LINE);
    if (record) {
        memset(record, 0, CACHE_LINE);
        shared_store(&record->claimed, 1, relaxed);
        registry_add(registry, record);
    }
    return record;
}

static struct record *registry_lend(struct registry *registry)
{
    for (size_t i = 0; i < REGISTRY_RESERVE; i++) {
        struct record *record = &registry->reserve[i].record;
        if (!record_try_claim(record))
            continue;
        /* The reserve joins the list only as it is needed, which keeps walks short. */
        if (!record->on_loan) {
            record->on_loan = true;
            registry_add(registry, record);
        }
        return record;
    }
    return NULL;
}

struct record *clq_registry_claim(struct registry *registry)
{
    for (;;) {
        struct record *record = registry_recycle(registry);
        if (!record)
            record = registry_grow(registry);
        if (!record)
            record = registry_lend(registry);
        if (record)
            return record;
        /* No memory, and the whole reserve is lent to calls in flight: wait for one to return. */
        thread_yield();
    }
}
