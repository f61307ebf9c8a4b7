/*
 * The reclaiming half of the rcu backend.
 *
 * The whole process has at most one callback with liburcu: the tick. Each tick declares ripe the
 * blocks that the tick before it set aside, sets aside those retired since, and asks for another
 * tick if there were any. A grace period lies between any two ticks.
 *
 * So call_rcu sees one call per grace period, however many blocks are retired. And since liburcu
 * never holds a block, detach can free them all without waiting for a grace period, even from
 * inside a read section.
 *
 * One worker cannot keep up with many threads. So blocks travel in batches, and whoever completes a
 * batch recycles more than one ripe batch. The worker clears away what is left when they stop.
 */
#include "reclaim/rcu.h"

#include "reclaim/thread.h"

#include <errno.h>
#include <linux/membarrier.h>
#include <pthread.h>
#include <signal.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Whether liburcu's readers rely on membarrier. Its inline header declares this too. */
extern int urcu_bp_has_sys_membarrier; /* NOLINT(readability-redundant-declaration) */

/* A batch is complete at this many bytes. */
#ifndef CLQ_RCU_BATCH_BYTES
#define CLQ_RCU_BATCH_BYTES 4096
#endif

/* How many ripe batches are recycled for each one completed, and by a tick in a busy domain. */
enum { HARVEST_PER_BATCH = 3, HARVEST_PER_TICK = 16 };

enum {
    TICK_PENDING = 1, /* a tick is queued or running, or somebody is about to queue one */
    TICK_WANTED = 2,  /* a block was retired since the last tick began */
};

static struct rcu_head tick_head;
static _Atomic uint32_t tick_state;
static _Atomic uint32_t tick_requesters; /* threads that may be inside call_rcu */

/* Held from before a fork until after it. Two threads may fork at once. */
static pthread_mutex_t fork_lock = PTHREAD_MUTEX_INITIALIZER;
static bool tick_held_for_fork;

/* Guards the next three, and each domain's `aging`. Never held around a wait or a callback. */
static pthread_mutex_t domains_lock = PTHREAD_MUTEX_INITIALIZER;
static LIST_HEAD(, domain) domains = LIST_HEAD_INITIALIZER(domains);
static struct domain *visited; /* the one whose blocks the tick is recycling */
static pthread_cond_t visit_ended = PTHREAD_COND_INITIALIZER;

/*
 * liburcu aborts if membarrier, which worked when it was loaded, is refused later by a seccomp
 * filter. No fence of ours can stand in for it, so in such a process we ask for no grace period.
 */
static bool grace_periods_work(void)
{
    int saved_errno = errno;
    bool work = !urcu_bp_has_sys_membarrier ||
                syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0) == 0;
    errno = saved_errno;
    return work;
}

static void tick(struct rcu_head *head);

/* The caller has set TICK_PENDING, or is the tick. */
static void tick_queue(void)
{
    if (grace_periods_work())
        urcu_bp_call_rcu(&tick_head, tick);
    else
        shared_store(&tick_state, 0, seq_cst);
}

static void tick_request(void)
{
    /* Partner: the shared_and in tick, which comes before it empties the retired lists. */
    if (shared_load(&tick_state, seq_cst) & TICK_WANTED)
        return;
    shared_add(&tick_requesters, 1);
    if (!(shared_or(&tick_state, TICK_PENDING | TICK_WANTED) & TICK_PENDING))
        tick_queue();
    shared_sub(&tick_requesters, 1);
}

static void recycle_unless_leased(struct domain *domain, struct block *list)
{
    struct block *leased = NULL;
    clq_blocks_recycle(clq_threads_sift(list, &leased));
    if (leased)
        blocks_push(&domain->rcu.leased, leased, blocks_last(leased));
}

/* Leased blocks ask for no tick of their own, since a lease lasts as long as its thread is idle. */
static void review_leased(struct domain *domain)
{
    if (shared_load(&domain->rcu.leased, relaxed))
        recycle_unless_leased(domain, shared_exchange(&domain->rcu.leased, NULL));
}

static void harvest(struct domain *domain, size_t batches)
{
    for (struct block *batch; batches > 0 && (batch = batches_pop(&domain->rcu.ripe)); batches--)
        recycle_unless_leased(domain, batch);
}

static void complete_batch(struct domain *domain)
{
    /* Partner: the push in clq_rcu_retire. */
    if (!shared_load(&domain->rcu.retired, seq_cst))
        return;
    shared_store(&domain->rcu.retired_bytes, 0, relaxed);
    struct block *batch = shared_exchange(&domain->rcu.retired, NULL);
    if (batch) {
        batch->next_batch = NULL;
        batches_push(&domain->rcu.gathered, batch);
    }
}

/* Moves a domain's blocks on by one grace period. Says whether any are still waiting. */
static bool age(struct domain *domain)
{
    if (INSTRUMENTED_FOR_RACES)
        __tsan_acquire(domain);
    batches_push(&domain->rcu.ripe, domain->rcu.aging);
    complete_batch(domain);
    domain->rcu.aging = batches_take_all(&domain->rcu.gathered);
    return domain->rcu.aging != NULL;
}

/* Lets go of the lock meanwhile, since the allocator is the program's, and may do anything. */
static void visit(struct domain *domain, size_t batches)
{
    if (batches_are_empty(&domain->rcu.ripe) && !shared_load(&domain->rcu.leased, relaxed))
        return;
    visited = domain;
    pthread_mutex_unlock(&domains_lock);
    review_leased(domain);
    harvest(domain, batches);
    pthread_mutex_lock(&domains_lock);
    visited = NULL;
    pthread_cond_broadcast(&visit_ended);
}

static void tick(struct rcu_head *head)
{
    (void)head;
    shared_and(&tick_state, ~(uint32_t)TICK_WANTED);

    bool waiting = false;
    struct domain *domain;
    pthread_mutex_lock(&domains_lock);
    LIST_FOREACH (domain, &domains, rcu.others) {
        bool busy = age(domain);
        visit(domain, busy ? HARVEST_PER_TICK : SIZE_MAX);
        waiting |= busy;
    }
    pthread_mutex_unlock(&domains_lock);

    uint32_t unwanted = TICK_PENDING;
    if (waiting || !shared_cas(&tick_state, &unwanted, 0))
        tick_queue();
}

void clq_rcu_retire(struct domain *domain, void *guard, struct block *block)
{
    (void)guard;
    thread_end_leases(block);
    size_t bytes = block->shelf->block_size;
    blocks_push(&domain->rcu.retired, block, block);
    if (shared_add(&domain->rcu.retired_bytes, bytes) + bytes >= CLQ_RCU_BATCH_BYTES) {
        complete_batch(domain);
        harvest(domain, HARVEST_PER_BATCH);
    }
    /* Last, since a tick that came meanwhile missed whatever we had in hand. */
    tick_request();
}

void clq_rcu_trim(struct domain *domain)
{
    clq_thread_let_go();
    review_leased(domain);
    harvest(domain, SIZE_MAX);
    clq_pool_trim(&domain->pool);
}

/* liburcu's worker inherits its creator's signal mask, and must get none of the host's signals. */
static void with_signals_blocked(void (*start_worker)(void))
{
    sigset_t all;
    sigset_t saved;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &saved);
    start_worker();
    pthread_sigmask(SIG_SETMASK, &saved, NULL);
}

static void start_default_worker(void)
{
    (void)urcu_bp_get_default_call_rcu_data();
}

clq_status clq_rcu_attach(struct domain *domain)
{
    /* A first read section initialises liburcu, if this runs before its constructor. */
    rcu_leave(domain, rcu_enter(domain));
    if (!grace_periods_work())
        return CLQ_ERR_UNSUPPORTED;
    with_signals_blocked(start_default_worker);

    pthread_mutex_lock(&domains_lock);
    LIST_INSERT_HEAD(&domains, domain, rcu.others);
    pthread_mutex_unlock(&domains_lock);
    return CLQ_OK;
}

void clq_rcu_detach(struct domain *domain)
{
    pthread_mutex_lock(&domains_lock);
    while (visited == domain)
        pthread_cond_wait(&visit_ended, &domains_lock);
    LIST_REMOVE(domain, rcu.others);
    pthread_mutex_unlock(&domains_lock);

    clq_blocks_free(shared_exchange(&domain->rcu.leased, NULL));
    batches_free(batches_take_all(&domain->rcu.ripe));
    batches_free(domain->rcu.aging);
    batches_free(batches_take_all(&domain->rcu.gathered));
    clq_blocks_free(shared_exchange(&domain->rcu.retired, NULL));
    clq_pool_trim(&domain->pool);
}

/*
 * A thread that fork cuts off inside call_rcu would leave the child's callback queue broken. So
 * with the worker paused, we hold TICK_PENDING to keep new requesters out, and let the others
 * finish.
 */
void clq_before_fork(void)
{
    pthread_mutex_lock(&fork_lock);
    urcu_bp_call_rcu_before_fork();
    tick_held_for_fork = !(shared_or(&tick_state, TICK_PENDING) & TICK_PENDING);
    while (shared_load(&tick_requesters, seq_cst) != 0)
        thread_yield();
    pthread_mutex_lock(&domains_lock);
    urcu_bp_before_fork();
}

static void resume_after_fork(void (*resume_worker)(void))
{
    pthread_mutex_unlock(&domains_lock);
    with_signals_blocked(resume_worker);
    uint32_t unwanted = TICK_PENDING;
    if (tick_held_for_fork && !shared_cas(&tick_state, &unwanted, 0))
        tick_queue();
    pthread_mutex_unlock(&fork_lock);
}

void clq_after_fork_parent(void)
{
    urcu_bp_after_fork_parent();
    resume_after_fork(urcu_bp_call_rcu_after_fork_parent);
}

void clq_after_fork_child(void)
{
    shared_store(&tick_requesters, 0, relaxed);
    visit_ended = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    urcu_bp_after_fork_child();
    resume_after_fork(urcu_bp_call_rcu_after_fork_child);
}
