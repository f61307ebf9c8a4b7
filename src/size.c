/* list/count.h has the method. */
#include "src/list/count.h"
#include "src/queue.h"

size_t clq_size(clq_queue *q)
{
    if (!queue_is_usable(q))
        return 0;
    struct handle *handle = queue_check_out(q);
    struct guard guard = queue_enter(q, handle);
    size_t size = clq_list_size(guard);
    queue_leave(q, handle, guard);
    sanitizer_acquire(q);
    return size;
}
