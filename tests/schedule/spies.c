/*
 * Tells the heap of each node that is retired or reused. These definitions take the place of the
 * scheduled library's own, as any in a program do, and then call them.
 */
#include "reclaim/backend.h"

#include <dlfcn.h>

typedef void retire_function(struct domain *domain, void *guard, struct block *block);
typedef struct block *reuse_function(struct domain *domain, struct size_class *size_class);

static void *original(void **cache, const char *name)
{
    if (!*cache)
        *cache = dlsym(RTLD_NEXT, name);
    return *cache;
}

#define SPY_ON_RETIRE(name)                                                                        \
    void name(struct domain *domain, void *guard, struct block *block)                             \
    {                                                                                              \
        static void *cache;                                                                        \
        heap_note_retired(block);                                                                  \
        ((retire_function *)original(&cache, #name))(domain, guard, block);                        \
    }

#define SPY_ON_REUSE(name)                                                                         \
    struct block *name(struct domain *domain, struct size_class *size_class)                       \
    {                                                                                              \
        static void *cache;                                                                        \
        struct block *block = ((reuse_function *)original(&cache, #name))(domain, size_class);     \
        if (block && domain)                                                                       \
            heap_note_reused(block);                                                               \
        return block;                                                                              \
    }

SPY_ON_RETIRE(clq_hazard_retire)
SPY_ON_RETIRE(clq_rcu_retire)
SPY_ON_RETIRE(clq_tagged_retire)
SPY_ON_REUSE(clq_pool_reuse)
SPY_ON_REUSE(clq_tagged_reuse)
