/*
 * every_call BACKEND SCENE: has the library make every system call that it can, for
 * listed_calls.py.
 *
 * Each of its threads calls getppid before and after it uses a queue, to mark those places in the
 * trace. In between it makes no system call of its own. The scenes are:
 *
 *   alone    every kind of call, on a queue whose memory comes from an array
 *   crowd    enough threads and items to make malloc add and shrink arenas, and liburcu grow its
 * table stopped  a timed sleep in a process that is stopped and continued
 */
#include "tests/support/items.h"
#include "tests/support/process.h"
#include "tests/support/require.h"

#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* libc usually reads the clock without the kernel, but not on every machine. */
int clock_gettime(clockid_t clock, struct timespec *now) /* NOLINT(readability-inconsistent-*) */
{
    return (int)syscall(SYS_clock_gettime, clock, now);
}

static void *allocate(size_t size, size_t alignment, void *context)
{
    static alignas(256) char arena[1 << 20];
    static atomic_size_t used;
    (void)context;
    size_t start = atomic_fetch_add(&used, size + -size % 256);
    require(alignment <= 256 && start + size <= sizeof arena);
    return arena + start;
}

static void release(void *block, size_t size, void *context)
{
    (void)block, (void)size, (void)context;
}

static void make_every_call(clq_queue *q)
{
    const int64_t briefly = 1000000;
    void *taken;
    size_t number;
    int fd;
    require(clq_eventfd(q, &fd) == CLQ_OK);
    pass_through(q, 3000);
    require(clq_take_many(q, &taken, 1, &number, briefly) == CLQ_ERR_TIMEOUT);
    require(clq_take_any(&q, 1, &number, &taken, briefly) == CLQ_ERR_TIMEOUT);
    /* Time for rcu's worker to do its work, and go. */
    while (clq_backend_of(q) == CLQ_BACKEND_RCU && stats_of(q).retired_nodes > 0)
        require(clq_take(q, &taken, 300 * briefly) == CLQ_ERR_TIMEOUT);
    fill_up(q);
    require(clq_put(q, q, briefly) == CLQ_ERR_TIMEOUT);
    clq_iter *it = open_iterator(q);
    require(clq_iter_has_next(it) && clq_iter_next(it) && clq_iter_remove(it));
    clq_iter_close(it);
    require(clq_retire(q, item(1)) == CLQ_OK && clq_remove_if(q, is_multiple, item(2)) > 0);
    clq_trim(q);
    clq_close(q);
}

static void alone(clq_options *options)
{
    static const clq_allocator from_an_array = {allocate, release, NULL};
    clq_queue *q;
    options->allocator = &from_an_array;
    options->dispose = dispose_of_nothing;
    options->max_items = 100;
    getppid();
    require(clq_create_with(&q, options) == CLQ_OK);
    make_every_call(q);
    clq_destroy(q);
    getppid();
}

static pthread_barrier_t all_have_finished;

static void *pass_a_burst(void *options)
{
    enum { BURST = 100000 };
    clq_queue *q;
    getppid();
    require(clq_create_with(&q, options) == CLQ_OK);
    offer_range(q, 1, BURST);
    poll_range(q, 1, BURST);
    clq_destroy(q);
    getppid();
    pthread_barrier_wait(&all_have_finished);
    return NULL;
}

static void crowd(clq_options *options)
{
    pthread_t threads[20];
    require(pthread_barrier_init(&all_have_finished, NULL, COUNT_OF(threads)) == 0);
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        require(pthread_create(&threads[i], NULL, pass_a_burst, options) == 0);
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        require(pthread_join(threads[i], NULL) == 0);
}

/* A child stops and continues this process again and again, for as long as it sleeps. */
static void stopped(clq_options *options)
{
    const struct timespec pause = {0, 10000000};
    const pid_t sleeper = getpid();
    struct pollfd has_woken = {.events = POLLIN};
    int ends[2];
    require(pipe(ends) == 0);
    has_woken.fd = ends[0];
    pid_t child = child_fork();
    if (child == 0) {
        close(ends[1]);
        while (ppoll(&has_woken, 1, &pause, NULL) == 0) {
            kill(sleeper, SIGSTOP);
            nanosleep(&pause, NULL);
            kill(sleeper, SIGCONT);
        }
        _exit(EXIT_SUCCESS);
    }
    clq_queue *q;
    void *taken;
    getppid();
    require(clq_create_with(&q, options) == CLQ_OK);
    require(clq_take(q, &taken, 30 * pause.tv_nsec) == CLQ_ERR_TIMEOUT);
    clq_destroy(q);
    getppid();
    close(ends[1]);
    require(child_wait(child) == EXIT_SUCCESS);
}

int main(int argc, char **argv)
{
    clq_options options = CLQ_OPTIONS_INIT;
    require(argc == 3 && clq_backend_parse(argv[1], &options.backend) == CLQ_OK);
    if (strcmp(argv[2], "alone") == 0)
        alone(&options);
    else if (strcmp(argv[2], "crowd") == 0)
        crowd(&options);
    else
        stopped(&options);
}
