/* Michael and Scott's queue. No node is ever reclaimed, so it needs neither counts nor hazards. */
#include "bench/simulate/accesses.h"
#include "bench/simulate/queues/queue.h"

#include <stdalign.h>

struct node {
    _Atomic(struct node *) next;
    _Atomic(void *) item;
};

struct queue {
    alignas(LINE_BYTES) _Atomic(struct node *) head;
    alignas(LINE_BYTES) _Atomic(struct node *) tail;
};

static struct node *node_make(void *item)
{
    struct node *node = malloc(sizeof *node);
    shared_store(&node->next, NULL, relaxed);
    shared_store(&node->item, item, relaxed);
    return node;
}

static void *create(const char *name, struct usage usage)
{
    (void)name, (void)usage;
    struct queue *queue = aligned_alloc(alignof(struct queue), sizeof *queue);
    queue->head = queue->tail = node_make(NULL);
    return queue;
}

static void offer(void *opaque, void *item)
{
    struct queue *queue = opaque;
    struct node *node = node_make(item);
    for (;;) {
        struct node *last = shared_load(&queue->tail, seq_cst);
        struct node *next = shared_load(&last->next, seq_cst);
        if (last != shared_load(&queue->tail, seq_cst))
            continue;
        if (next) {
            shared_cas(&queue->tail, &last, next);
        } else if (shared_cas(&last->next, &next, node)) {
            shared_cas(&queue->tail, &last, node);
            return;
        }
    }
}

static void *poll(void *opaque)
{
    struct queue *queue = opaque;
    for (;;) {
        struct node *first = shared_load(&queue->head, seq_cst);
        struct node *last = shared_load(&queue->tail, seq_cst);
        struct node *next = shared_load(&first->next, seq_cst);
        if (first != shared_load(&queue->head, seq_cst))
            continue;
        if (!next)
            return NULL;
        if (first == last) {
            shared_cas(&queue->tail, &last, next);
            continue;
        }
        void *item = shared_load(&next->item, relaxed);
        if (shared_cas(&queue->head, &first, next))
            return item;
    }
}

static size_t put(void *queue, void *const *items, size_t count)
{
    offer(queue, items[0]);
    return count;
}

static size_t take(void *queue, void **items, size_t most)
{
    return (items[0] = poll(queue)) ? most : 0;
}

const struct queue_type michael_scott_queue = {create, put, take, false};
