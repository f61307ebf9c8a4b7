/* The end of the list where items come in. */
#ifndef CLQ_TAIL_H
#define CLQ_TAIL_H

#include "src/guard.h"

/* The whole of an offer, on any backend. `beaten`: the caller has just lost a race. */
clq_status clq_tail_offer(clq_queue *q, void *item, bool beaten);

/* A position above every item that is queued now. */
uint64_t clq_tail_position(struct guard guard);

#endif
