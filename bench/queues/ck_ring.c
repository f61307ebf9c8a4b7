/* Concurrency Kit's ck_ring, with many producers and consumers. It keeps one slot empty. */
#include "queues/c_peers.h"

#include <ck_ring.h>
#include <stdalign.h>

struct ring_queue {
    alignas(128) ck_ring_t ring;
    alignas(128) ck_ring_buffer_t slots[];
};

struct ring_queue *ring_queue_create(unsigned slots)
{
    const size_t size = sizeof(struct ring_queue) + slots * sizeof(ck_ring_buffer_t);
    struct ring_queue *queue = or_abort(aligned_alloc(alignof(struct ring_queue), size));
    ck_ring_init(&queue->ring, slots);
    return queue;
}

void ring_queue_destroy(struct ring_queue *queue)
{
    free(queue);
}

INLINED bool ring_queue_try_offer(struct ring_queue *queue, void *item)
{
    return ck_ring_enqueue_mpmc(&queue->ring, queue->slots, item);
}

INLINED void *ring_queue_poll(struct ring_queue *queue)
{
    void *item = NULL;
    return ck_ring_dequeue_mpmc(&queue->ring, queue->slots, &item) ? item : NULL;
}

struct value_ring {
    alignas(128) ck_ring_t ring;
    alignas(128) char slots[];
};

struct bytes_16 {
    uint64_t words[2];
};

struct bytes_64 {
    uint64_t words[8];
};

struct bytes_256 {
    uint64_t words[32];
};

CK_RING_PROTOTYPE(of_16, bytes_16)
CK_RING_PROTOTYPE(of_64, bytes_64)
CK_RING_PROTOTYPE(of_256, bytes_256)

struct value_ring *value_ring_create(unsigned slots, size_t size)
{
    struct value_ring *queue =
        or_abort(aligned_alloc(alignof(struct value_ring), sizeof *queue + slots * size));
    ck_ring_init(&queue->ring, slots);
    return queue;
}

void value_ring_destroy(struct value_ring *queue)
{
    free(queue);
}

/* Once inlined, the size is a constant, and only one branch is left. */
INLINED bool value_ring_try_send(struct value_ring *queue, const void *value, size_t size)
{
    void *slots = queue->slots;
    if (size == 16)
        return CK_RING_ENQUEUE_MPMC(of_16, &queue->ring, slots, (void *)value);
    if (size == 64)
        return CK_RING_ENQUEUE_MPMC(of_64, &queue->ring, slots, (void *)value);
    return CK_RING_ENQUEUE_MPMC(of_256, &queue->ring, slots, (void *)value);
}

INLINED bool value_ring_try_receive(struct value_ring *queue, void *value, size_t size)
{
    void *slots = queue->slots;
    if (size == 16)
        return CK_RING_DEQUEUE_MPMC(of_16, &queue->ring, slots, value);
    if (size == 64)
        return CK_RING_DEQUEUE_MPMC(of_64, &queue->ring, slots, value);
    return CK_RING_DEQUEUE_MPMC(of_256, &queue->ring, slots, value);
}
