#include "src/ends/bookmark.h"

struct counters clq_no_counters;

void clq_bookmark_run_out(struct ends *ends, struct bookmark *bookmark, enum side side,
                          uint64_t ticket)
{
    struct end *end = end_at(ends, side);
    struct node *node = bookmark->at.node;
    bookmark->position = ref_end(&bookmark->at);
    /* A closed queue keeps its last node, where every new bookmark draws, and would in time carry.
     */
    if ((uint32_t)ticket >= MOST_TICKETS)
        shared_sub(bookmark_counter(bookmark, side), 1);
    /* This spares the list a look at the counter, for which the others are still queueing. */
    if (ticket == bookmark->at.capacity)
        hint_store(end, bookmark->position);

    bool is_moving =
        ticket > bookmark->at.capacity &&
        (side == SIDE_TAIL ? !(ticket >> SEALED_SHIFT) : !link_is_last(cell_ptr(node_link(node))));
    for (int looks = MOVE_LOOKS; is_moving && looks > 0 && cell_ptr(&end->link.cell) == node;
         looks--)
        cpu_spin(NS_BETWEEN_MOVE_LOOKS);
}
