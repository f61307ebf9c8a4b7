/*
 * The peers whose headers do not compile as C++. A thread joins before it uses any queue of a kind,
 * and leaves afterwards. Queues are created and destroyed by one thread at a time, and are
 * destroyed empty. Running out of memory aborts.
 */
#ifndef BENCH_C_PEERS_H
#define BENCH_C_PEERS_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#else
#include <stdbool.h>
#endif

/* Concurrency Kit's ck_hp_fifo. */
struct hp_queue *hp_queue_create(void);
void hp_queue_destroy(struct hp_queue *queue);
void hp_join(void);
void hp_leave(void);
void hp_queue_offer(struct hp_queue *queue, void *item);
void *hp_queue_poll(struct hp_queue *queue);

/* liburcu's rculfqueue. */
struct lf_queue *lf_queue_create(void);
void lf_queue_destroy(struct lf_queue *queue);
void lf_join(void);
void lf_leave(void);
void lf_queue_offer(struct lf_queue *queue, void *item);
void *lf_queue_poll(struct lf_queue *queue);

/* Concurrency Kit's ck_ring, which needs no joining. The slots are a power of two. */
struct ring_queue *ring_queue_create(unsigned slots);
void ring_queue_destroy(struct ring_queue *queue);
bool ring_queue_try_offer(struct ring_queue *queue, void *item);
void *ring_queue_poll(struct ring_queue *queue);

/* The same ring, holding structs of 16, 64 or 256 bytes. */
struct value_ring *value_ring_create(unsigned slots, size_t size);
void value_ring_destroy(struct value_ring *queue);
bool value_ring_try_send(struct value_ring *queue, const void *value, size_t size);
bool value_ring_try_receive(struct value_ring *queue, void *value, size_t size);

#ifdef __cplusplus
}
#else
#include <stdlib.h>

/* Makes the linker inline a definition into the C++ workloads. */
#define INLINED __attribute__((always_inline, flatten)) inline

static inline void *or_abort(void *block)
{
    if (!block)
        abort();
    return block;
}
#endif

#endif
