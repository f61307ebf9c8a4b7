/*
 * every_call BACKEND: has the library make every system call that it can, for listed_calls.py.
 *
 * It calls getppid as main begins and as it ends, to mark those places in the trace. In between it
 * makes no system call of its own, and its queue's memory comes from an array.
 */
#include "tests/support/items.h"
#include "tests/support/require.h"

#include <stdalign.h>
#include <stdatomic.h>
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

int main(int argc, char **argv)
{
    clq_queue *q;
    clq_options options = CLQ_OPTIONS_INIT;
    require(argc == 2 && clq_backend_parse(argv[1], &options.backend) == CLQ_OK);
    options.allocator = &(clq_allocator){allocate, release, NULL};
    options.dispose = dispose_of_nothing;
    options.max_items = 100;
    getppid();
    require(clq_create_with(&q, &options) == CLQ_OK);
    make_every_call(q);
    clq_destroy(q);
    getppid();
}
