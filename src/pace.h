/*
 * Standing aside for a busy thread.
 *
 * Two cores that take turns at one cache line can spend longer fetching it than they need for a
 * call and the work between calls. Then they get more done by taking long turns; otherwise, waiting
 * is sheer loss. So a thread that meets another watches it for a moment, and times a fetch of the
 * line. If the other's calls come faster than fetches do, it rests a little longer. If not, it lets
 * ever more meetings pass before it looks again.
 *
 * The waits are bounded, and depend on nobody. A thread that has rested for a rival says so in the
 * queue, and the rival then looks at its very next meeting. So they alternate, and neither starves.
 */
#ifndef CLQ_PACE_H
#define CLQ_PACE_H

#include "src/queue.h"

/* One thread's memory of one kind of meeting. */
struct pace {
    uint16_t passes;  /* meetings to let pass before the next look */
    uint16_t penalty; /* what `passes` was set to after the last look that was in vain */
};

/* Follows a meeting with a rival at one end. Says whether it waited. */
bool clq_pace_rival(clq_queue *q, struct end *end);

/* Follows an empty poll, and may let the producers get ahead. Says whether it waited. */
bool clq_pace_producers(clq_queue *q);

/* Follows each race that one call loses; `losses` counts the earlier ones. */
void clq_pace_loser(clq_queue *q, struct end *end, unsigned losses);

#endif
