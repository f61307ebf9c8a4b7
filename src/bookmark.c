#include "src/bookmark.h"

static struct place lease_node_at(struct end *end, struct thread *thread, enum side side)
{
    void *node;
    do {
        node = cell_ptr(&end->link.cell);
        thread_hold(thread, CLQ_RECLAIM_HOLDS + side, node);
    } while (cell_ptr(&end->link.cell) != node);
    return place_of(node, 0);
}

void clq_bookmark_set(clq_queue *q, enum side side)
{
    struct thread *thread = thread_own();
    if (!thread)
        return;
    /* A thread that goes from queue to queue would pay for a lease on each call, and use none. */
    struct notes *notes = notes_of(thread);
    if (notes->last_queue[side] != (uint32_t)q->serial) {
        notes->last_queue[side] = (uint32_t)q->serial;
        return;
    }

    struct end *end = side == SIDE_HEAD ? &q->head : &q->tail;
    struct bookmark *bookmark = &notes->bookmarks[side];
    /* A counted backend's guards hold nothing, so a place outlasts them as it is. */
    if (q->backend->counted)
        place_at_end((struct guard){&counted_cells, q, NULL}, HOLD_HEAD, end, &bookmark->place);
    else
        bookmark->place = lease_node_at(end, thread, side);
    bookmark->position = bookmark->place.base + place_index(&bookmark->place, hint_load(end));
    thread->tickets[side] = ticket_for(q, q->backend->counted);
}
