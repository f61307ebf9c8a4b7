/* The end of the list where items go out. */
#ifndef CLQ_HEAD_H
#define CLQ_HEAD_H

#include "src/queue.h"

/* A poll that leaves the eventfd alone: CLQ_ERR_TIMEOUT if empty, CLQ_ERR_CLOSED if closed too. */
clq_status clq_head_try_take(clq_queue *q, void **item);

#endif
