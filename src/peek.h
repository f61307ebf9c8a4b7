#ifndef CLQ_PEEK_H
#define CLQ_PEEK_H

#include "src/queue.h"

/* Whether the queue has an item or is closed: what a taker, or an event loop, waits for. */
bool clq_can_take(clq_queue *q);

#endif
