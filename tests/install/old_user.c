/*
 * A user's program for 1.0, which fills in every struct of that release. Each ends at the edge of
 * the memory that may be touched, so a library that reads or writes a longer one crashes.
 */
#include "tests/support/require.h"

#include <clq/clq.h>
#include <clq/reclaim.h>
#include <poll.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { ITEMS = 3000 };

static size_t bytes_held;
static size_t disposed;
static clq_node *retired;

static void *at_the_edge(const void *value, size_t size)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    require(pages != MAP_FAILED && mprotect(pages + page, page, PROT_NONE) == 0);
    return memcpy(pages + page - size, value, size);
}

#define AT_THE_EDGE(value) at_the_edge(&(value), sizeof(value))

static void *allocate(size_t size, size_t alignment, void *context)
{
    *(size_t *)context += size;
    return aligned_alloc(alignment, size);
}

static void release(void *block, size_t size, void *context)
{
    *(size_t *)context -= size;
    free(block);
}

static void dispose(void *item, void *context)
{
    (void)item;
    ++*(size_t *)context;
}

/* A reclaimer that keeps every node until the queue is destroyed. */
static clq_status attach(void *context, void **domain)
{
    *domain = context;
    return CLQ_OK;
}

static void detach(void *domain)
{
    for (clq_node **list = domain, *node; (node = *list);) {
        *list = node->words[0];
        clq_reclaim(node);
    }
}

static void *enter(void *domain)
{
    return domain;
}

static void leave(void *domain, void *guard)
{
    (void)domain, (void)guard;
}

static void retire(void *domain, void *guard, clq_node *node)
{
    (void)guard;
    node->words[0] = *(clq_node **)domain;
    *(clq_node **)domain = node;
}

static void *item(uintptr_t number)
{
    return (void *)number;
}

static void use(clq_queue *q)
{
    struct pollfd watch = {.events = POLLIN};
    void *taken;
    require(clq_eventfd(q, &watch.fd) == CLQ_OK && poll(&watch, 1, 0) == 0);
    require(clq_take(q, &taken, 1000000) == CLQ_ERR_TIMEOUT);
    for (uintptr_t number = 1; number <= ITEMS; number++)
        require(clq_offer(q, item(number)) == CLQ_OK);
    require(clq_size(q) == ITEMS && poll(&watch, 1, 0) == 1);

    clq_stats empty_stats = CLQ_STATS_INIT;
    clq_stats *stats = AT_THE_EDGE(empty_stats);
    clq_get_stats(q, stats);
    require(stats->linked_nodes > 0 && stats->linked_bytes >= ITEMS * sizeof(void *));

    clq_iter *it;
    require(clq_iter_open(q, &it) == CLQ_OK && clq_iter_next(it) == item(1) && clq_iter_remove(it));
    clq_iter_close(it);
    clq_close(q);
    require(clq_offer(q, item(1)) == CLQ_ERR_CLOSED);
    for (uintptr_t number = 2; number < ITEMS; number++)
        require(clq_take(q, &taken, CLQ_FOREVER) == CLQ_OK && taken == item(number));
}

int main(void)
{
    clq_allocator allocator = {allocate, release, &bytes_held};
    clq_reclaimer reclaimer = {sizeof reclaimer, &retired, attach, detach, enter, leave, NULL,
                               retire,           NULL};
    for (clq_backend backend = CLQ_BACKEND_HAZARD; backend <= CLQ_BACKEND_CUSTOM; backend++) {
        clq_options options = CLQ_OPTIONS_INIT;
        options.backend = backend;
        options.dispose = dispose;
        options.dispose_context = &disposed;
        /* This allocator is not for two threads, and rcu frees on its worker. */
        options.allocator = backend == CLQ_BACKEND_RCU ? NULL : AT_THE_EDGE(allocator);
        options.reclaimer = backend == CLQ_BACKEND_CUSTOM ? AT_THE_EDGE(reclaimer) : NULL;
        clq_queue *q;
        require(clq_create_with(&q, AT_THE_EDGE(options)) == CLQ_OK);
        require(clq_backend_of(q) == backend && (bytes_held > 0) == (options.allocator != NULL));
        use(q);
        disposed = 0;
        clq_destroy(q);
        require(disposed > 0 && bytes_held == 0);
    }
    printf("built for %d.%d, run on %s\n", CLQ_VERSION_MAJOR, CLQ_VERSION_MINOR, clq_version());
    return 0;
}
