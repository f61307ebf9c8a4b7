#include "reclaim/rcu_worker.h"

#include "platform/sanitizer.h"
#include "platform/system.h"
#include "platform/thread.h"

#include <stdlib.h>
#include <urcu/urcu-bp.h>

/* ---- membarrier ---- */

/*
 * Whether liburcu's readers rely on membarrier; if not, a read section has fences of its own. A
 * liburcu that always relies on it does not have this variable.
 */
#undef urcu_bp_has_sys_membarrier
/* NOLINTNEXTLINE(readability-redundant-declaration): its inline header declares it too. */
extern int urcu_bp_has_sys_membarrier __attribute__((weak, visibility("default")));

enum { FENCE_UNTRIED, FENCE_WORKS, FENCE_REFUSED };
static _Atomic uint32_t fence_state;

/* liburcu aborts if a seccomp filter has come to refuse the call, so we try it first. */
bool clq_rcu_fence_readers(void)
{
    bool needed = !&urcu_bp_has_sys_membarrier || urcu_bp_has_sys_membarrier;
    if (!needed || clq_fence_all_threads())
        return true;
    shared_store(&fence_state, FENCE_REFUSED, relaxed);
    return false;
}

bool clq_rcu_can_fence(void)
{
    uint32_t state = shared_load(&fence_state, acquire);
    if (LIKELY(state != FENCE_UNTRIED))
        return state == FENCE_WORKS;
    /* A first read section initialises liburcu, if this runs before its constructor. */
    urcu_bp_read_lock();
    urcu_bp_read_unlock();
    if (!clq_rcu_fence_readers())
        return false;
    /* Partner: the acquire above. */
    shared_cas(&fence_state, &state, FENCE_WORKS);
    return true;
}

/* ---- Clients ---- */

enum {
    CLIENT_QUEUED = 1,  /* it is on one of the two lists, and the worker's to free */
    CLIENT_VISITED = 2, /* the worker is in its domain */
    CLIENT_CLOSED = 4,
};

/*
 * It can outlive its domain, so closing it needs neither a lock nor a search.
 *
 * ThreadSanitizer sees the worker free the client and call the domain's allocator, but not `state`,
 * which orders those with the thread that closes. It is told under two keys, since it forgets a key
 * that is freed: the client for what comes before a visit, and the domain for what comes after.
 */
struct rcu_client {
    _Atomic uint32_t state;
    struct rcu_client *next;
    struct domain *domain;
    const struct rcu_visits *visits;
};

static _Atomic(struct rcu_client *) requests;
static struct rcu_client *waiting; /* for the grace period under way; under fork_lock */

struct rcu_client *clq_rcu_client_open(struct domain *domain, const struct rcu_visits *visits)
{
    struct rcu_client *client = malloc(sizeof *client);
    if (client)
        *client = (struct rcu_client){.domain = domain, .visits = visits};
    return client;
}

void clq_rcu_client_close(struct rcu_client *client)
{
    struct domain *domain = client->domain;
    uint32_t state;
    /* Partner: visit_begin. */
    sanitizer_release(client);
    for (unsigned attempts = 0;; clq_thread_yield(attempts++)) {
        state = shared_load(&client->state, relaxed) & CLIENT_QUEUED;
        if (shared_cas(&client->state, &state, state | CLIENT_CLOSED))
            break;
    }
    /* Partner: visit_end. */
    sanitizer_acquire(domain);
    if (!(state & CLIENT_QUEUED))
        free(client);
}

/* False, having freed the client, if it is closed. */
static bool visit_begin(struct rcu_client *client)
{
    bool is_open = !(shared_or(&client->state, CLIENT_VISITED) & CLIENT_CLOSED);
    sanitizer_acquire(client);
    if (!is_open)
        free(client);
    return is_open;
}

static void visit_end(struct rcu_client *client)
{
    sanitizer_release(client->domain);
    shared_and(&client->state, ~(uint32_t)CLIENT_VISITED);
}

/* False if it was queued already. */
static bool enqueue(struct rcu_client *client)
{
    /* Partner: the shared_and in end_round, which comes before it asks wants_more. */
    if (shared_load(&client->state, seq_cst) & CLIENT_QUEUED ||
        shared_or(&client->state, CLIENT_QUEUED) & CLIENT_QUEUED)
        return false;
    struct rcu_client *top = shared_load(&requests, relaxed);
    do
        client->next = top;
    while (!shared_cas(&requests, &top, client));
    return true;
}

/* ---- The worker ---- */

enum { WORKER_ABSENT, WORKER_BUSY, WORKER_IDLE };
static _Atomic uint32_t worker;

/* Calls for the worker since it last ran. Only the thread that holds `worker` busy touches it. */
static _Atomic uint32_t unanswered_calls;

/*
 * The worker holds it for a whole round, and no call on a queue takes it. It keeps a fork from
 * cutting the worker off with blocks in hand. It also lets a program install a seccomp filter:
 * otherwise the worker could find that membarrier works, the program's thread then forbid it, and
 * liburcu abort in the worker's grace period.
 */
static _Atomic uint32_t fork_lock;

static void lock_against_fork(void)
{
    for (unsigned attempts = 0; shared_exchange(&fork_lock, true); attempts++)
        clq_thread_yield(attempts);
}

static void unlock_against_fork(void)
{
    /* Partner: the exchange above. */
    shared_store(&fork_lock, false, release);
}

/* False if there is nothing to do. */
static bool begin_round(void)
{
    for (struct rcu_client *next = shared_exchange(&requests, NULL), *client; (client = next);) {
        next = client->next;
        if (!visit_begin(client))
            continue;
        client->visits->before(client->domain);
        visit_end(client);
        client->next = waiting;
        waiting = client;
    }
    return waiting != NULL;
}

static void end_round(void)
{
    for (struct rcu_client *client; (client = waiting);) {
        waiting = client->next;
        if (!visit_begin(client))
            continue;
        client->visits->after(client->domain);
        shared_and(&client->state, ~(uint32_t)CLIENT_QUEUED);
        if (client->visits->wants_more(client->domain))
            enqueue(client);
        visit_end(client);
    }
}

/* False if there can be no more grace periods. */
static bool run_round(void)
{
    if (!begin_round())
        return true;
    if (!clq_rcu_fence_readers())
        return false;
    urcu_bp_synchronize_rcu();
    end_round();
    return true;
}

/* Waits for a request. False if none came, and the next is to start another worker. */
static bool linger(void)
{
    uint32_t idle = WORKER_IDLE;
    /* Partner: the load in clq_rcu_wake_worker, which follows the push of a request. */
    shared_store(&worker, WORKER_IDLE, seq_cst);
    if (shared_load(&requests, seq_cst)) {
        shared_store(&worker, WORKER_BUSY, seq_cst);
        return true;
    }
    clq_futex_wait(&worker, WORKER_IDLE, RCU_LINGER_NS);
    return !shared_cas(&worker, &idle, WORKER_ABSENT);
}

static void work(void)
{
    shared_store(&unanswered_calls, 0, relaxed);
    do {
        if (RCU_GATHER_NS > 0)
            clq_futex_wait(&worker, WORKER_BUSY, RCU_GATHER_NS);
        lock_against_fork();
        bool can_go_on = run_round();
        unlock_against_fork();
        /* It stays busy, so that none takes its place. */
        if (!can_go_on)
            return;
    } while (linger());
}

/* A start that fails maps a stack and unmaps it again, so each failure doubles the wait. */
static bool start_worker(void)
{
    uint32_t calls = shared_load(&unanswered_calls, relaxed) + 1;
    shared_store(&unanswered_calls, calls, relaxed);
    bool is_due = (calls & (calls - 1)) == 0 || calls % MOST_CALLS_PER_START == 0;
    return is_due && clq_thread_start(work);
}

void clq_rcu_wake_worker(void)
{
    if (LIKELY(shared_load(&worker, seq_cst) == WORKER_BUSY))
        return;
    uint32_t was = shared_exchange(&worker, WORKER_BUSY);
    if (was == WORKER_IDLE)
        clq_futex_wake(&worker, 1);
    else if (was == WORKER_ABSENT && !start_worker())
        shared_store(&worker, WORKER_ABSENT, seq_cst);
}

void clq_rcu_request(struct rcu_client *client)
{
    if (enqueue(client))
        clq_rcu_wake_worker();
}

/* ---- fork ---- */

/* call_rcu is not used here, but the program's own handlers for it would not nest with these. */
void clq_before_fork(void)
{
    urcu_bp_call_rcu_before_fork();
    lock_against_fork();
    urcu_bp_before_fork();
}

void clq_after_fork_parent(void)
{
    urcu_bp_after_fork_parent();
    unlock_against_fork();
    urcu_bp_call_rcu_after_fork_parent();
}

/* The child starts a worker of its own only if it goes on to retire something. */
void clq_after_fork_child(void)
{
    urcu_bp_after_fork_child();
    shared_store(&worker, WORKER_ABSENT, relaxed);
    shared_store(&unanswered_calls, 0, relaxed);
    unlock_against_fork();
    urcu_bp_call_rcu_after_fork_child();
}
