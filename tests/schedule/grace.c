#include "tests/schedule/grace.h"

#include "tests/history/stage.h"
#include "tests/schedule/buffers.h"
#include "tests/schedule/scheduler.h"
#include "tests/schedule/trace.h"
#include "tests/schedule/weak/sync.h"

#include <urcu/urcu-bp.h>

/* Readers leave their fences to the kernel. */
int urcu_bp_has_sys_membarrier = 1;

static struct {
    unsigned nesting[THREADS];
    uint64_t awaited; /* a bit for each thread whose section holds the grace period up */
} grace;

void grace_reset(void)
{
    grace = (__typeof__(grace)){0};
}

bool grace_is_reading(void)
{
    return grace.nesting[this_thread] > 0;
}

static void step(const char *call)
{
    scheduler_step();
    if (tracing)
        trace_call(call);
}

void urcu_bp_read_lock(void)
{
    step("read_lock");
    grace.nesting[this_thread]++;
    sync_acquire(&grace.awaited);
}

/* It is no step, as a section that ends later only rules schedules out. */
void urcu_bp_read_unlock(void)
{
    const uint64_t own = UINT64_C(1) << this_thread;
    if (!grace_is_reading())
        stage_fail("rcu contract", "thread %u leaves a section that it is not in", this_thread);
    sync_release(&grace.nesting[this_thread]);
    if (--grace.nesting[this_thread] > 0 || !(grace.awaited & own))
        return;
    digest_set(&grace.awaited, grace.awaited - own);
    if (!grace.awaited)
        scheduler_wake(RCU_WORKER);
}

void urcu_bp_synchronize_rcu(void)
{
    if (this_thread != RCU_WORKER)
        stage_fail("progress", "thread %u waits for a grace period", this_thread);
    step("waits for a grace period");
    buffers_fence_all();
    sync_release(&grace.awaited);
    uint64_t readers = 0;
    for (unsigned thread = 0; thread < THREADS; thread++)
        readers |= (uint64_t)(grace.nesting[thread] > 0) << thread;
    digest_set(&grace.awaited, readers);
    if (readers) {
        scheduler_wait();
        buffers_fence_all();
    }
    for (unsigned thread = 0; thread < THREADS; thread++)
        sync_acquire(&grace.nesting[thread]);
}
