#include "tests/behaviour/pointer_scheme.h"

#include "tests/support/require.h"

struct pointer_guard {
    struct pointer_guard *next;
    pthread_t owner;
    clq_node *holds[CLQ_RECLAIM_HOLDS];
};

static bool is_protected(struct pointer_scheme *scheme, const clq_node *node)
{
    for (struct pointer_guard *guard = scheme->guards; guard; guard = guard->next)
        for (size_t hold = 0; hold < CLQ_RECLAIM_HOLDS; hold++)
            if (guard->holds[hold] == node)
                return true;
    return false;
}

static struct pointer_scheme *lock(void *domain)
{
    struct pointer_scheme *scheme = domain;
    pthread_mutex_lock(&scheme->lock);
    return scheme;
}

static void reclaim_and_unlock(struct pointer_scheme *scheme)
{
    clq_node *next = scheme->waiting;
    scheme->waiting = NULL;
    for (clq_node *node; (node = next);) {
        next = node->words[0];
        require(node->words[1] == scheme);
        if (is_protected(scheme, node)) {
            node->words[0] = scheme->waiting;
            scheme->waiting = node;
        } else {
            clq_reclaim(node);
        }
    }
    pthread_mutex_unlock(&scheme->lock);
}

static struct pointer_guard *own_guard(void *token)
{
    struct pointer_guard *guard = token;
    require(pthread_equal(guard->owner, pthread_self()));
    return guard;
}

static void *enter(void *domain)
{
    struct pointer_guard *guard = calloc(1, sizeof *guard);
    require(guard);
    guard->owner = pthread_self();
    struct pointer_scheme *scheme = lock(domain);
    guard->next = scheme->guards;
    scheme->guards = guard;
    pthread_mutex_unlock(&scheme->lock);
    return guard;
}

static void leave(void *domain, void *token)
{
    struct pointer_guard *guard = own_guard(token);
    struct pointer_scheme *scheme = lock(domain);
    struct pointer_guard **link = &scheme->guards;
    while (*link != guard)
        link = &(*link)->next;
    *link = guard->next;
    reclaim_and_unlock(scheme);
    free(guard);
}

static void protect(void *domain, void *token, unsigned hold, clq_node *node)
{
    require(hold < CLQ_RECLAIM_HOLDS);
    struct pointer_scheme *scheme = lock(domain);
    own_guard(token)->holds[hold] = node;
    scheme->protections++;
    reclaim_and_unlock(scheme);
}

static void retire(void *domain, void *token, clq_node *node)
{
    own_guard(token);
    struct pointer_scheme *scheme = lock(domain);
    for (clq_node *earlier = scheme->waiting; earlier; earlier = earlier->words[0])
        require(earlier != node);
    *node = (clq_node){{scheme->waiting, scheme}};
    scheme->waiting = node;
    scheme->retired++;
    reclaim_and_unlock(scheme);
}

static void detach(void *domain)
{
    struct pointer_scheme *scheme = domain;
    require(!scheme->guards && !scheme->waiting);
    scheme->detached++;
}

clq_reclaimer pointer_scheme_table(struct pointer_scheme *scheme)
{
    clq_reclaimer table = CLQ_RECLAIMER_INIT;
    table.context = scheme;
    table.detach = detach;
    table.enter = enter;
    table.leave = leave;
    table.protect = protect;
    table.retire = retire;
    return table;
}
