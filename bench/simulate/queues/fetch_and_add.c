/*
 * The textbook fetch-and-add queue: a list of arrays, whose slots two counters give out. A poll
 * that comes to a slot before its offer spoils it, and both try again. No node is ever reclaimed.
 */
#include "bench/simulate/accesses.h"
#include "bench/simulate/queues/queue.h"

#include <stdalign.h>
#include <stdbool.h>

enum { SLOTS = 1024 };

struct node {
    alignas(LINE_BYTES) _Atomic size_t offers;
    alignas(LINE_BYTES) _Atomic size_t polls;
    alignas(LINE_BYTES) _Atomic(struct node *) next;
    alignas(LINE_BYTES) _Atomic(void *) slots[SLOTS];
};

struct queue {
    alignas(LINE_BYTES) _Atomic(struct node *) head;
    alignas(LINE_BYTES) _Atomic(struct node *) tail;
};

static char taken;

static struct node *node_make(void *item)
{
    struct node *node = memset(aligned_alloc(alignof(struct node), sizeof *node), 0, sizeof *node);
    shared_store(&node->slots[0], item, relaxed);
    shared_store(&node->offers, item ? 1 : 0, relaxed);
    return node;
}

static void *create(const char *name, struct usage usage)
{
    (void)name, (void)usage;
    struct queue *queue = aligned_alloc(alignof(struct queue), sizeof *queue);
    queue->head = queue->tail = node_make(NULL);
    return queue;
}

/* Moves the tail on from a full node. True if that was to a new one, with the item in it. */
static bool append(struct queue *queue, struct node *last, void *item)
{
    if (shared_load(&queue->tail, seq_cst) != last)
        return false;
    struct node *next = shared_load(&last->next, seq_cst);
    struct node *fresh = next ? NULL : node_make(item);
    const bool linked = fresh && shared_cas(&last->next, &next, fresh);
    if (!linked)
        free(fresh);
    if (linked || !fresh)
        shared_cas(&queue->tail, &last, linked ? fresh : next);
    return linked;
}

static void offer(void *opaque, void *item)
{
    struct queue *queue = opaque;
    for (;;) {
        struct node *last = shared_load(&queue->tail, seq_cst);
        const size_t index = shared_add(&last->offers, 1);
        void *empty = NULL;
        if (index < SLOTS ? shared_cas(&last->slots[index], &empty, item)
                          : append(queue, last, item))
            return;
    }
}

static void *poll(void *opaque)
{
    struct queue *queue = opaque;
    for (;;) {
        struct node *first = shared_load(&queue->head, seq_cst);
        const size_t polls = shared_load(&first->polls, seq_cst);
        if (polls >= shared_load(&first->offers, seq_cst) && !shared_load(&first->next, seq_cst))
            return NULL;
        const size_t index = shared_add(&first->polls, 1);
        if (index < SLOTS) {
            void *item = shared_exchange(&first->slots[index], &taken);
            if (item)
                return item;
            continue;
        }
        struct node *next = shared_load(&first->next, seq_cst);
        if (!next)
            return NULL;
        shared_cas(&queue->head, &first, next);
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

const struct queue_type fetch_and_add_queue = {create, put, take, false};
