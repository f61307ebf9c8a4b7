/*
 * The peers whose headers do not compile as C++. A thread joins a queue before it uses it and
 * leaves afterwards. A queue is destroyed empty. Running out of memory aborts.
 */
#ifndef BENCH_C_PEERS_H
#define BENCH_C_PEERS_H

#ifdef __cplusplus
extern "C" {
#endif

/* Concurrency Kit's ck_hp_fifo. */
struct hp_queue *hp_queue_create(void);
void hp_queue_destroy(struct hp_queue *queue);
struct hp_user *hp_queue_join(struct hp_queue *queue);
void hp_queue_leave(struct hp_user *user);
void hp_queue_offer(struct hp_user *user, void *item);
void *hp_queue_poll(struct hp_user *user);

/* liburcu's rculfqueue. It needs nothing for each user but the queue itself. */
struct lf_queue *lf_queue_create(void);
void lf_queue_destroy(struct lf_queue *queue);
struct lf_queue *lf_queue_join(struct lf_queue *queue);
void lf_queue_leave(struct lf_queue *queue);
void lf_queue_offer(struct lf_queue *queue, void *item);
void *lf_queue_poll(struct lf_queue *queue);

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
