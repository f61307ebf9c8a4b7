#include "src/ends/bookmark.h"

/* How often to look whether an end has moved. */
#ifndef CLQ_MOVE_LOOKS
#define CLQ_MOVE_LOOKS 64
#endif

enum { NS_BETWEEN_LOOKS = 100 };

struct counters clq_no_counters;

void clq_bookmark_await_move(struct ends *ends, const struct bookmark *bookmark, enum side side)
{
    struct cell *link = &end_at(ends, side)->link.cell;
    for (int looks = CLQ_MOVE_LOOKS; looks > 0 && cell_ptr(link) == bookmark->at.node; looks--)
        cpu_spin(NS_BETWEEN_LOOKS);
}
