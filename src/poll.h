#ifndef CLQ_POLL_H
#define CLQ_POLL_H

#include "src/queue.h"

/* clq_poll, which also says why there was no item. */
struct polled clq_poll_or_tell(clq_queue *q);

/* clq_drain after its first item, when it no longer stands aside for producers. */
size_t clq_drain_more(clq_queue *q, void **items, size_t capacity);

#endif
