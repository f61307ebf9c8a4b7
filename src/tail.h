/* The end of the list where items come in. */
#ifndef CLQ_TAIL_H
#define CLQ_TAIL_H

#include "src/guard.h"

/* A position above every item that is queued now. */
uint64_t clq_tail_position(struct guard guard);

#endif
