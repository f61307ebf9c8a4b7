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
