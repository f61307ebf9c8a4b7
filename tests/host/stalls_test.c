/*
 * A thread that stalls just as it calls out of the library. This program's definitions take the
 * place of libc's and liburcu's, stop the thread that asked for it, and then call the real ones.
 */
#include "tests/support/claims.h"
#include "tests/support/process.h"
#include "tests/support/traffic.h"

#include <dlfcn.h>
#include <errno.h>
#include <poll.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { NO_CALL = -1, AFTER_FORK = -2, SYSCALL_ARGUMENTS = 6 };

static struct gate stall;
static _Thread_local long stall_after = NO_CALL;
static _Thread_local long stall_before = NO_CALL;

static _Thread_local bool hears_of_timeouts;

static void stall_once(long *due, long call)
{
    if (*due == call) {
        *due = NO_CALL;
        gate_stop_here(&stall);
    }
}

long syscall(long number, ...) /* NOLINT(readability-inconsistent-declaration-parameter-name) */
{
    long a[SYSCALL_ARGUMENTS];
    va_list list;
    va_start(list, number);
    for (size_t i = 0; i < COUNT_OF(a); i++)
        a[i] = va_arg(list, long); /* NOLINT(clang-analyzer-valist.Uninitialized): it is started */
    va_end(list);

    long (*real)(long, ...) = (long (*)(long, ...))dlsym(RTLD_NEXT, "syscall");
    stall_once(&stall_before, number);
    long result = real(number, a[0], a[1], a[2], a[3], a[4], a[5]);
    stall_once(&stall_after, number);
    if (number == SYS_futex && result == 0 && hears_of_timeouts) {
        errno = ETIMEDOUT;
        return -1;
    }
    return result;
}

#if ON_POSIX_PLATFORM
/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
ssize_t read(int fd, void *buffer, size_t size)
{
    return syscall(SYS_read, fd, buffer, size);
}

ssize_t write(int fd, const void *buffer, size_t size)
{
    return syscall(SYS_write, fd, buffer, size);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
#endif

void urcu_bp_after_fork_parent(void);
void urcu_bp_after_fork_parent(void)
{
    ((void (*)(void))dlsym(RTLD_NEXT, __func__))();
    stall_once(&stall_after, AFTER_FORK);
}

static struct team *start_stalled(clq_queue *q, thread_body *body)
{
    gate_init(&stall);
    struct team *team = team_start(1, body, q);
    gate_await_arrival(&stall);
    return team;
}

static void assert_an_offer_is_heard_beside(clq_queue *q, thread_body *stalling)
{
    struct pollfd watch = {.events = POLLIN};
    assert_ok(clq_eventfd(q, &watch.fd));
    struct team *stalled = start_stalled(q, stalling);
    offer_range(q, 2, 2);
    int readable = poll(&watch, 1, 0);
    gate_open(&stall);
    team_join(stalled);
    assert_int_equal(readable, 1);
}

static void offer_up_to_the_write(void *q, size_t index)
{
    (void)index;
    stall_before = SYS_write;
    offer_range(q, 1, 1);
}

static void an_offer_stalled_before_it_sets_the_eventfd_silences_nobody(struct fixture *f)
{
    assert_an_offer_is_heard_beside(f->q, offer_up_to_the_write);
}

static void poll_up_to_the_read(void *q, size_t index)
{
    (void)index;
    offer_range(q, 1, 1);
    poll_range(q, 1, 1);
    stall_after = SYS_read;
    clq_poll(q);
}

static void a_poll_stalled_after_it_clears_the_eventfd_silences_nobody(struct fixture *f)
{
    assert_an_offer_is_heard_beside(f->q, poll_up_to_the_read);
}

enum { THRONG = 2048 };

/* A thread that makes no such call arrives all the same. */
static void offer_and_stall(void *q, size_t index)
{
    offer_up_to_the_write(q, index);
    stall_once(&stall_before, SYS_write);
}

static void poll_and_stall(void *q, size_t index)
{
    (void)index;
    stall_after = SYS_read;
    clq_poll(q);
    stall_once(&stall_after, SYS_read);
}

static void assert_an_offer_is_heard_in_a_throng(clq_queue *q, thread_body *stalling)
{
    struct pollfd watch = {.events = POLLIN};
    assert_ok(clq_eventfd(q, &watch.fd));
    gate_init(&stall);
    struct team *throng = team_start(THRONG, stalling, q);
    for (size_t i = 0; i < THRONG; i++)
        gate_await_arrival(&stall);
    offer_range(q, 2, 2);
    require(poll(&watch, 1, 0) == 1);
    for (size_t i = 0; i < THRONG; i++)
        gate_open(&stall);
    team_join(throng);
    while (clq_poll(q))
        continue;
    assert_int_equal(poll(&watch, 1, 0), 0);
    pass_through(q, 1);
    assert_int_equal(poll(&watch, 1, 0), 1);
}

static void an_offer_is_heard_beside_thousands_that_are_stalled(struct fixture *f)
{
    assert_an_offer_is_heard_in_a_throng(f->q, offer_and_stall);
    assert_an_offer_is_heard_in_a_throng(f->q, poll_and_stall);
}

static void take_and_hear_of_a_timeout(void *q, size_t index)
{
    (void)index;
    void *taken;
    hears_of_timeouts = true;
    require(clq_take(q, &taken, PATIENCE) == CLQ_OK);
    hears_of_timeouts = false;
}

/* gVisor does that to a sleeper whose time runs out just as it is woken. */
static void no_wakeup_is_lost_if_the_kernel_calls_one_a_timeout(struct fixture *f)
{
    for (int round = 0; round < 3; round++) {
        struct team *sleeper = team_start(1, take_and_hear_of_a_timeout, f->q);
        await(team_is_asleep(sleeper));
        offer_range(f->q, 1, 1);
        await(clq_is_empty(f->q));
        team_join(sleeper);
    }
}

static void fork_up_to_the_last_step(void *q, size_t index)
{
    (void)q, (void)index;
    stall_after = AFTER_FORK;
    pid_t child = child_fork();
    if (child == 0)
        _exit(EXIT_SUCCESS);
    require(child_wait(child) == EXIT_SUCCESS);
}

static void fork_a_child_that_reclaims(void *fixture, size_t index)
{
    (void)index;
    struct fixture *f = fixture;
    pid_t child = child_fork();
    if (child == 0) {
        pass_through(f->q, 5000);
        fixture_settle(f);
        _exit(EXIT_SUCCESS);
    }
    require(child_wait(child) == EXIT_SUCCESS);
}

static void a_fork_that_overlaps_another_has_a_child_that_reclaims(struct fixture *f)
{
    require(pthread_atfork(clq_before_fork, clq_after_fork_parent, clq_after_fork_child) == 0);
    struct team *first = start_stalled(f->q, fork_up_to_the_last_step);
    struct team *second = team_start(1, fork_a_child_that_reclaims, f);
    /* Time for the second to get as far as it can. It must be right however far that is. */
    sleep_for(100 * MILLISECOND);
    gate_open(&stall);
    team_join(first);
    team_join(second);
}

static void call_liburcu(const char *name)
{
    ((void (*)(void))dlsym(RTLD_DEFAULT, name))();
}

static void synchronize(void *unused, size_t index)
{
    (void)unused, (void)index;
    call_liburcu("urcu_bp_synchronize_rcu");
}

static void fork_and_wait(void *unused, size_t index)
{
    (void)unused, (void)index;
    pid_t child = child_fork();
    if (child == 0)
        _exit(EXIT_SUCCESS);
    require(child_wait(child) == EXIT_SUCCESS);
}

/* The fork waits for a grace period, which waits for this thread. */
static void a_reader_uses_queues_while_a_fork_waits_for_it(struct fixture *f)
{
    require(pthread_atfork(clq_before_fork, clq_after_fork_parent, clq_after_fork_child) == 0);
    call_liburcu("urcu_bp_read_lock");
    struct team *writer = team_start(1, synchronize, NULL);
    await(team_is_asleep(writer));
    struct team *forker = team_start(1, fork_and_wait, NULL);
    await(team_is_asleep(forker));
    /* Time for it to get as far as it can. */
    sleep_for(50 * MILLISECOND);
    for (size_t round = 0; round < 3; round++) {
        pass_through(f->q, 3000);
        clq_trim(f->q);
        fixture_renew(f);
    }
    call_liburcu("urcu_bp_read_unlock");
    team_join(writer);
    team_join(forker);
}

static void fork_while_disposing(void *item, void *context)
{
    /* Time for the worker to be in a grace period. */
    sleep_for(5 * MILLISECOND);
    fork_and_wait(context, number_of(item));
}

static void a_dispose_function_may_fork_with_an_iterator_open(struct fixture *f)
{
    require(pthread_atfork(clq_before_fork, clq_after_fork_parent, clq_after_fork_child) == 0);
    fixture_renew_disposing(f, fork_while_disposing, NULL);
    clq_iter *it = open_iterator(f->q);
    pass_through(f->q, 3000);
    offer_range(f->q, 1, 3);
    assert_int_equal(clq_clear(f->q), 3);
    clq_iter_close(it);
}

static const struct claim claims[] = {
    CLAIM(an_offer_stalled_before_it_sets_the_eventfd_silences_nobody),
    CLAIM(a_poll_stalled_after_it_clears_the_eventfd_silences_nobody),
    CLAIM_ON(the_default, an_offer_is_heard_beside_thousands_that_are_stalled),
    CLAIM(no_wakeup_is_lost_if_the_kernel_calls_one_a_timeout),
    CLAIM_ON(only_rcu, a_reader_uses_queues_while_a_fork_waits_for_it),
    CLAIM_ON(only_rcu, a_dispose_function_may_fork_with_an_iterator_open),
    CLAIM_ON(only_rcu, a_fork_that_overlaps_another_has_a_child_that_reclaims),
};

RUN_CLAIMS(claims, EACH_IN_A_CHILD)
