/*
 * A correct program for ThreadSanitizer: `short_lives CAPACITY` has a crowd of threads make, use
 * and destroy queues that they do not share. The only other thread to touch one is rcu's worker,
 * which comes to some before they are destroyed, and to some after.
 */
#include "../../examples/must.h"

#include <poll.h>

enum { THREADS = 20, LIVES = 8, ITEMS = 3000, PAUSE_MS = 10 };

static uint32_t capacity;

/* The context of both is plain memory, which lives just as long as the queue. */
static void *allocate(size_t size, size_t alignment, void *context)
{
    return *(bool *)context ? aligned_alloc(alignment, size) : NULL;
}

static void release(void *block, size_t size, void *context)
{
    (void)size;
    if (!*(bool *)context)
        die("short_lives", "a block outlived its queue");
    free(block);
}

static void live(bool waits_for_the_worker)
{
    bool *is_alive = must_allocate(sizeof *is_alive);
    *is_alive = true;
    clq_queue *q;
    clq_options options = CLQ_OPTIONS_INIT;
    options.node_capacity = capacity;
    options.allocator = &(clq_allocator){allocate, release, is_alive};
    must(clq_create_with(&q, &options));
    for (int i = 0; i < ITEMS; i++)
        must(clq_offer(q, is_alive));
    while (clq_poll(q))
        continue;
    if (waits_for_the_worker)
        poll(NULL, 0, PAUSE_MS);
    clq_destroy(q);
    free(is_alive);
}

static void *live_several_times(void *unused)
{
    for (int life = 0; life < LIVES; life++)
        live(life % 2 == 1);
    return unused;
}

int main(int argc, char **argv)
{
    if (argc != 2)
        die("usage", "short_lives CAPACITY");
    capacity = (uint32_t)strtoul(argv[1], NULL, 10);
    live_several_times(NULL);
    pthread_t threads[THREADS];
    start_threads(threads, THREADS, live_several_times, NULL);
    join_threads(threads, THREADS);
}
