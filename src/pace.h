/*
 * Standing aside for a busier thread.
 *
 * Two cores that take turns at one cache line spend far longer fetching it than either needs for a
 * call. If both do little but call the queue, they get more done by taking long turns. If they have
 * other work, waiting is sheer loss. So a thread that finds another at its heels waits a moment and
 * watches the other's position. If that moves fast, it rests a little longer; if not, it lets ever
 * more such meetings pass before it looks again. The waits are bounded, and depend on nobody.
 */
#ifndef CLQ_PACE_H
#define CLQ_PACE_H

#include "src/queue.h"

/* The look and the rest, in turns of cpu_relax. */
#ifndef CLQ_PACE_LOOK
#define CLQ_PACE_LOOK 16
#endif
#ifndef CLQ_PACE_REST
#define CLQ_PACE_REST 128
#endif

/* How many calls by others during the look make a rest worth while. */
#ifndef CLQ_PACE_BUSY
#define CLQ_PACE_BUSY 6
#endif

struct pace {
    uint8_t passes;  /* meetings to let pass before the next look */
    uint8_t penalty; /* what `passes` was last set to after a look that was in vain */
};

/* Follows a meeting with the threads that move `end`. Says whether it waited. */
ALWAYS_INLINE bool pace_yield(struct pace *pace, struct end *end)
{
    if (LIKELY(pace->passes > 0)) {
        pace->passes--;
        return false;
    }
    uint64_t before = hint_load(end);
    spin_for(CLQ_PACE_LOOK);
    if (hint_load(end) >= before + CLQ_PACE_BUSY) {
        spin_for(CLQ_PACE_REST);
        /* The other end will have moved too by now, and that is no new meeting. */
        *pace = (struct pace){.passes = 1};
    } else {
        pace->penalty = (uint8_t)(2 * pace->penalty + 1);
        pace->passes = pace->penalty;
    }
    return true;
}

#endif
