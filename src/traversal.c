#include "src/traversal.h"

void clq_traversal_open(struct traversal *traversal, clq_queue *q, struct handle *handle)
{
    traversal->q = q;
    traversal->handle = handle;
    traversal->inspects = false;
    clq_cursor_start(&traversal->cursor, queue_enter(q, handle));
}

/* Its stack is gone, so all that it needs is in the handle. */
static void abandon_inspection(struct handle *handle)
{
    uintptr_t ends = shared_load(&handle->call, relaxed) - CALL_MUST_END;
    clq_queue *q = (clq_queue *)(ends - offsetof(clq_queue, ends));
    clq_pins_close(q, handle);
    guard_leave((struct guard){q->ends.list.backend, &q->ends.list, handle->context});
}

void clq_traversal_inspect(struct traversal *traversal)
{
    struct handle *handle = traversal->handle;
    traversal->inspects = true;
    handle->abandon = abandon_inspection;
    handle->context = traversal->cursor.guard.token;
    clq_thread.inspections++;
    clq_thread.inspected = handle->reader.record.registry;
    call_begin(handle, &traversal->q->ends, CALL_INSPECTS);
}

static void finish(struct traversal *const *closing)
{
    struct traversal *traversal = *closing;
    struct handle *handle = traversal->handle;
    traversal->handle = NULL;
    clq_pins_close(traversal->q, handle);
    cursor_finish(&traversal->cursor);
    if (traversal->inspects) {
        call_end(handle);
        clq_thread.inspections--;
    }
    queue_leave(traversal->q, handle, traversal->cursor.guard);
}

void clq_traversal_close(struct traversal *traversal)
{
    if (!traversal->handle)
        return;
    /* The rest is done even if a dispose function throws. */
    ON_SCOPE_EXIT(finish) struct traversal *const closing = traversal;
    clq_pins_close(closing->q, closing->handle);
}

void *clq_traversal_seek_pinned(struct traversal *traversal, unsigned pin)
{
    void *item;
    while ((item = traversal_seek(traversal)) && traversal->handle->pinning) {
        clq_pin_move(traversal->q, &traversal->handle->pins[pin], item);
        if (cursor_item(&traversal->cursor) == item)
            break;
    }
    return item;
}

bool clq_traversal_take(struct traversal *traversal, void *item)
{
    if (!cursor_take(&traversal->cursor, item))
        return false;
    traversal_tell_putters(traversal);
    if (has_emptied_node(&traversal->cursor))
        clq_cursor_step(&traversal->cursor);
    return true;
}
