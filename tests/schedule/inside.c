#include "tests/schedule/inside.h"

#include "src/queue.h"

static bool is_deserted(struct waiters *waiters)
{
    return !(waiters_state(waiters) & ~(HAS_DESCRIPTOR | HAS_RIVALS | ALL_PASSED)) &&
           !shared_load(&waiters->last, seq_cst) && !shared_load(&waiters->lock, seq_cst);
}

bool queue_has_no_waiters(clq_queue *queue)
{
    return is_deserted(&queue->takers) && is_deserted(&queue->putters);
}
