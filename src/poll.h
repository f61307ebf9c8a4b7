#ifndef CLQ_POLL_H
#define CLQ_POLL_H

#include "src/queue.h"

/* clq_poll, which also sets *closed if there was no item and none will come. */
void *clq_poll_or_tell(clq_queue *q, bool *closed);

/* clq_drain after its first item, when it no longer stands aside for producers. */
size_t clq_drain_more(clq_queue *q, void **items, size_t capacity);

#endif
