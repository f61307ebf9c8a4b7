/* A host at its limit of threads. This program's pthread_create counts the tries, and refuses. */
#include "tests/support/claims.h"

#include <dlfcn.h>
#include <errno.h>

enum { FEW_TRIES = 40 };

static bool at_the_limit = true;
static size_t tries;

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                   void *argument)
{
    tries++;
    if (at_the_limit)
        return EAGAIN;
    return ((__typeof__(&pthread_create))dlsym(RTLD_NEXT, __func__))(thread, attributes, run,
                                                                     argument);
}

static void a_busy_queue_seldom_tries_to_start_the_worker(struct fixture *f)
{
    pass_through(f->q, 300000);
    assert_in_range(tries, 1, FEW_TRIES);
}

static void short_lived_queues_seldom_try_to_start_the_worker(struct fixture *f)
{
    for (size_t i = 0; i < 1000; i++) {
        pass_through(f->q, 30);
        fixture_renew(f);
    }
    assert_in_range(tries, 1, FEW_TRIES);
}

/* Each of these queues calls for the worker at least once. */
static void the_worker_starts_soon_after_a_long_time_at_the_limit(struct fixture *f)
{
    for (size_t i = 0; i < 5000 + 1024; i++) {
        if (i == 5000) {
            at_the_limit = false;
            tries = 0;
        }
        fixture_renew(f);
        pass_through(f->q, 10);
    }
    assert_true(tries > 0);
    fixture_settle(f);
}

static const struct claim claims[] = {
    CLAIM_ON(only_rcu, a_busy_queue_seldom_tries_to_start_the_worker),
    CLAIM_ON(only_rcu, short_lived_queues_seldom_try_to_start_the_worker),
    CLAIM_ON(only_rcu, the_worker_starts_soon_after_a_long_time_at_the_limit),
};

RUN_CLAIMS(claims, EACH_IN_A_CHILD)
