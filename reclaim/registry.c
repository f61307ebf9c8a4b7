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
        if (!record->of_reserve && record_try_claim(record))
            return record;
    return NULL;
}

static struct record *registry_grow(struct registry *registry)
{
    struct record *record = aligned_alloc(CACHE_LINE, RECORD_BYTES);
    if (record) {
        memset(record, 0, RECORD_BYTES);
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
        if (!record->of_reserve) {
            record->of_reserve = true;
            registry_add(registry, record);
        }
        return record;
    }
    return NULL;
}

struct record *clq_registry_claim(struct registry *registry, enum shortage shortage)
{
    for (;;) {
        struct record *record = registry_recycle(registry);
        if (!record)
            record = registry_grow(registry);
        if (!record && shortage == SHORTAGE_BORROWS)
            record = registry_lend(registry);
        if (record || shortage == SHORTAGE_FAILS)
            return record;
        /* No memory, and the whole reserve is lent to calls in flight: wait for one to return. */
        thread_yield();
    }
}
