/* libclq, named by its backend, with "-latency" after it for CLQ_PREFER_LATENCY. */
#include "bench/simulate/fail.h"
#include "bench/simulate/queues/queue.h"

#include <clq/clq.h>
#include <string.h>

static void check(clq_status status)
{
    if (status != CLQ_OK)
        fail(clq_strerror(status));
}

static void *create(const char *name)
{
    clq_options options = CLQ_OPTIONS_INIT;
    char backend[16];
    const size_t length = strcspn(name, "-");
    snprintf(backend, sizeof backend, "%.*s", (int)length, name);
    check(clq_backend_parse(backend, &options.backend));
    if (name[length]) {
        require(strcmp(name + length, "-latency") == 0, "no such queue");
#if CLQ_VERSION_MINOR > 0
        options.prefer = CLQ_PREFER_LATENCY;
#else
        fail("version 1.0 has no preference for latency");
#endif
    }
    clq_queue *queue;
    check(clq_create_with(&queue, &options));
    return queue;
}

static void offer(void *queue, void *item)
{
    check(clq_offer(queue, item));
}

static void *poll(void *queue)
{
    return clq_poll(queue);
}

const struct queue_type libclq_queue = {create, offer, poll};
