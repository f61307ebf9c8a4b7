/* A host that may start no thread, make next to no system call, or read no processor clock. */
#include "tests/host/sandbox.h"
#include "tests/support/claims.h"
#include "tests/support/process.h"
#include "tests/support/traffic.h"

#include <linux/seccomp.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

static void *do_nothing(void *unused)
{
    return unused;
}

static void at_the_thread_limit_queues_work_and_give_their_memory_back(struct fixture *f)
{
    pthread_t thread;
    sandbox_refuse_threads();
    assert_int_not_equal(pthread_create(&thread, NULL, do_nothing, NULL), 0);
    for (size_t i = 0; i < VARIANTS; i++) {
        if (!variant_is_built(variant_at(i)))
            continue;
        fixture_destroy(f);
        fixture_init(f, variant_at(i));
        pass_through(f->q, only_rcu(f->variant) && f->variant.capacity == 1 ? 1500000 : 5000);
        assert_in_range(f->meter.peak_bytes, 1, 48 * MIB);
        fixture_trim_fully(f);
    }
}

/* Strict mode cannot be entered from behind a filter, as in most containers. */
static bool strict_mode_is_at_hand(struct variant variant)
{
    return built_in(variant) && prctl(PR_GET_SECCOMP, 0, 0, 0, 0) == 0;
}

static void work_without_waiting(clq_queue *q, size_t items)
{
    void *taken;
    for (size_t i = 0; i < 100; i++) {
        pass_through(q, items);
        require(!clq_poll(q) && !clq_poll(q) && clq_take(q, &taken, 0) == CLQ_ERR_TIMEOUT);
        require(!clq_peek(q) && clq_size(q) == 0 && !clq_find(q, is_anything, NULL));
    }
}

/* In strict mode, malloc could not ask the kernel for more. */
static void *allocate_from_arena(size_t size, size_t alignment, void *context)
{
    (void)context;
    static char arena[4 * MIB];
    static char *next = arena;
    char *block = next + -(uintptr_t)next % alignment;
    next = block + size;
    require(next <= arena + sizeof arena);
    return block;
}

static void release_nothing(void *block, size_t size, void *context)
{
    (void)block, (void)size, (void)context;
}

/* That leaves read, write and exit, and the processor's clock faults. rcu's worker needs more. */
static void calls_that_do_not_wait_work_in_strict_mode(struct fixture *f)
{
    enum { SURVIVED = 7 };
    pid_t child = child_fork();
    if (child == 0) {
        size_t items = only_rcu(f->variant) ? 0 : 30;
        f->allocator = (clq_allocator){allocate_from_arena, release_nothing, NULL};
        f->q = fixture_create(f);
        work_without_waiting(f->q, items);
        require(prctl(PR_SET_SECCOMP, SECCOMP_MODE_STRICT, 0, 0, 0) == 0);
        work_without_waiting(f->q, items);
        syscall(SYS_exit, SURVIVED);
    }
    assert_int_equal(child_wait(child), SURVIVED);
}

/* Only on x86, and some hypervisors accept the request and ignore it. */
static bool the_clock_can_be_made_to_fault(struct variant variant)
{
    /* rcu's worker sleeps for a time, and a condition variable takes only deadlines. */
    if (ON_POSIX_PLATFORM && variant.backend == CLQ_BACKEND_RCU)
        return false;
    pid_t child = child_fork();
    if (child == 0) {
#if defined(__x86_64__) || defined(__i386__)
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        if (prctl(PR_SET_TSC, PR_TSC_SIGSEGV, 0, 0, 0) == 0)
            __asm__ volatile("rdtsc" : : : "eax", "edx");
#endif
        _exit(EXIT_SUCCESS);
    }
    return child_wait(child) == 128 + SIGSEGV;
}

/* No timeout is given, since libc itself reads that clock to tell the time. */
static void racing_and_sleeping_threads_read_no_processor_clock(struct fixture *f)
{
    require(prctl(PR_SET_TSC, PR_TSC_SIGSEGV, 0, 0, 0) == 0);
    work_without_waiting(f->q, 3);
    run_traffic(f->q, (struct traffic){3, 3, .items_each = 10000});
    fixture_renew_limited(f, 64);
    run_traffic(f->q, (struct traffic){2, 2, .items_each = 2000, .blocking = true});
    require(prctl(PR_SET_TSC, PR_TSC_ENABLE, 0, 0, 0) == 0);
}

static const struct claim claims[] = {
    CLAIM_ON(the_default, at_the_thread_limit_queues_work_and_give_their_memory_back),
    CLAIM_ON(strict_mode_is_at_hand, calls_that_do_not_wait_work_in_strict_mode),
    CLAIM_ON(the_clock_can_be_made_to_fault, racing_and_sleeping_threads_read_no_processor_clock),
};

int main(int argc, char **argv)
{
    sandbox_or_skip();
    return run_claims(claims, COUNT_OF(claims), EACH_IN_A_CHILD, argc > 1 ? argv[1] : NULL);
}
