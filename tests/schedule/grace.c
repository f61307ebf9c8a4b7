#include "tests/schedule/grace.h"

#include "tests/history/stage.h"
#include "tests/schedule/buffers.h"
#include "tests/schedule/scheduler.h"
#include "tests/schedule/trace.h"

#include <urcu/urcu-bp.h>

/* The library makes no system call of its own while this is 0. */
int urcu_bp_has_sys_membarrier;

static struct {
    unsigned nesting[THREADS];
    uint64_t queued;  /* the address of the one rcu_head */
    uint64_t awaited; /* a bit for each thread whose section holds it back */
} grace;

void grace_reset(void)
{
    grace = (__typeof__(grace)){0};
}

static void step(const char *call)
{
    scheduler_step();
    if (tracing)
        trace_call(call);
}

static bool callback_is_due(void)
{
    return grace.queued && !grace.awaited;
}

static void work(void)
{
    while (callback_is_due()) {
        struct rcu_head *head = (struct rcu_head *)grace.queued;
        step("ends a grace period");
        digest_set(&grace.queued, 0);
        buffers_fence_all();
        head->callback(head);
        buffers_fence();
    }
}

static void await_readers(uint64_t readers)
{
    digest_set(&grace.awaited, readers);
    if (callback_is_due())
        scheduler_start(RCU_WORKER, work);
}

void urcu_bp_read_lock(void)
{
    step("read_lock");
    grace.nesting[this_thread]++;
}

void urcu_bp_read_unlock(void)
{
    step("read_unlock");
    if (grace.nesting[this_thread] == 0)
        stage_fail("rcu contract", "thread %u leaves a section that it is not in", this_thread);
    if (--grace.nesting[this_thread] == 0)
        await_readers(grace.awaited & ~(UINT64_C(1) << this_thread));
}

void urcu_bp_call_rcu(struct rcu_head *head, void (*callback)(struct rcu_head *head))
{
    step("call_rcu");
    buffers_fence();
    if (grace.queued)
        stage_fail("rcu contract", "a callback is queued while the last still is");
    head->callback = callback;
    digest_set(&grace.queued, (uintptr_t)head);
    uint64_t readers = 0;
    for (unsigned thread = 0; thread < THREADS; thread++)
        readers |= (uint64_t)(grace.nesting[thread] > 0) << thread;
    await_readers(readers);
}

void urcu_unneeded(void)
{
}
