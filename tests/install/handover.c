/*
 * A program for ThreadSanitizer: `handover WAY CAPACITY` passes plain heap memory between threads,
 * with nothing but the queue to order the accesses. Every way is correct except "racy".
 */
#include "../../examples/must.h"

#include <poll.h>
#include <sched.h>
#include <stdatomic.h>

enum { THREADS = 2, ITEMS = 4000, BATCH = 8 };

struct way {
    const char *name;
    void *(*produce)(void *unused);
    void (*consume_some)(void);
};

static clq_queue *queue;
static atomic_int disposed; /* relaxed, so that it orders nothing */

static int *item_make(void)
{
    int *item = must_allocate(sizeof *item);
    *item = 1;
    return item;
}

static bool item_read(void *item, void *context)
{
    (void)context;
    if (*(int *)item != 1)
        die("handover", "an item has the wrong contents");
    return true;
}

static void item_dispose(void *item, void *context)
{
    item_read(item, context);
    *(volatile int *)item = 0;
    free(item);
    atomic_fetch_add_explicit(&disposed, 1, memory_order_relaxed);
}

static void *offer_singly(void *unused)
{
    for (int i = 0; i < ITEMS; i++)
        must(clq_offer(queue, item_make()));
    return unused;
}

static void *put_singly(void *unused)
{
    for (int i = 0; i < ITEMS; i++)
        must(clq_put(queue, item_make(), CLQ_FOREVER));
    return unused;
}

static void *offer_batches(void *unused)
{
    for (int i = 0; i < ITEMS; i += BATCH) {
        void *items[BATCH];
        for (int j = 0; j < BATCH; j++)
            items[j] = item_make();
        must(clq_offer_all(queue, items, BATCH));
    }
    return unused;
}

/* The mistake: it reads an item that it has given away, while a consumer disposes of it. */
static void *offer_and_then_read(void *unused)
{
    int *item = item_make();
    must(clq_offer(queue, item));
    while (*(volatile int *)item == 1)
        sched_yield();
    return unused;
}

static void consume(void *item)
{
    if (item)
        item_dispose(item, NULL);
}

static void retire(void *item)
{
    if (item)
        must(clq_retire(queue, item));
}

static void by_poll(void)
{
    consume(clq_poll(queue));
}

static void by_drain(void)
{
    void *items[BATCH];
    size_t count = clq_drain(queue, items, BATCH);
    for (size_t i = 0; i < count; i++)
        consume(items[i]);
}

static void by_take(void)
{
    consume(take_until_closed(queue));
}

static void by_take_many(void)
{
    void *items[BATCH];
    size_t count = 0;
    clq_take_many(queue, items, BATCH, &count, CLQ_FOREVER);
    for (size_t i = 0; i < count; i++)
        consume(items[i]);
}

static void by_take_any(void)
{
    void *item;
    size_t index;
    if (clq_take_any(&queue, 1, &index, &item, CLQ_FOREVER) == CLQ_OK)
        consume(item);
}

static void by_eventfd(void)
{
    struct pollfd watch = {.events = POLLIN};
    must(clq_eventfd(queue, &watch.fd));
    if (poll(&watch, 1, -1) == 1)
        by_drain();
}

static void by_iterator(void)
{
    clq_iter *it;
    must(clq_iter_open(queue, &it));
    for (void *item; (item = clq_iter_next(it));)
        if (item_read(item, NULL) && clq_iter_remove(it))
            retire(item);
    clq_iter_close(it);
}

static void by_matching(void)
{
    clq_find(queue, item_read, NULL);
    retire(clq_poll(queue));
    retire(clq_poll_if(queue, item_read, NULL));
    retire(clq_remove_first(queue, item_read, NULL));
}

static void by_dropping(void)
{
    clq_remove_if(queue, item_read, NULL);
    clq_clear(queue);
    clq_trim(queue);
}

static const struct way ways[] = {
    {"poll", offer_singly, by_poll},         {"batches", offer_batches, by_drain},
    {"take", offer_singly, by_take},         {"eventfd", offer_batches, by_eventfd},
    {"iterator", offer_singly, by_iterator}, {"retire", offer_singly, by_matching},
    {"drop", offer_batches, by_dropping},    {"racy", offer_and_then_read, by_poll},
    {"limit", put_singly, by_take_many},     {"any", offer_singly, by_take_any},
};

static const struct way *way_named(const char *name)
{
    for (size_t i = 0; i < sizeof ways / sizeof *ways; i++)
        if (strcmp(ways[i].name, name) == 0)
            return &ways[i];
    die(name, "no such way");
}

static void *consumer(void *way)
{
    while (!clq_is_closed(queue) || !clq_is_empty(queue))
        ((const struct way *)way)->consume_some();
    return NULL;
}

int main(int argc, char **argv)
{
    if (argc != 3)
        die("usage", "handover WAY CAPACITY");
    const struct way *way = way_named(argv[1]);
    clq_options options = CLQ_OPTIONS_INIT;
    options.node_capacity = (uint32_t)strtoul(argv[2], NULL, 10);
    options.max_items = way->produce == put_singly ? 2 * BATCH : 0;
    options.dispose = item_dispose;
    must(clq_create_with(&queue, &options));

    pthread_t producers[THREADS];
    pthread_t consumers[THREADS];
    start_threads(consumers, THREADS, consumer, (void *)way);
    start_threads(producers, THREADS, way->produce, NULL);
    join_threads(producers, THREADS);
    clq_close(queue);
    join_threads(consumers, THREADS);
    clq_destroy(queue);
    if (disposed != THREADS * ITEMS)
        die("handover", "items were lost or repeated");
}
