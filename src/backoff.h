/* Within one call, each lost race doubles the wait before the next try, up to a bound. */
#ifndef CLQ_BACKOFF_H
#define CLQ_BACKOFF_H

#include "src/queue.h"

/* The first wait of a call, and the longest, in turns of cpu_relax. */
#ifndef CLQ_BACKOFF_FIRST
#define CLQ_BACKOFF_FIRST 32
#endif
#ifndef CLQ_BACKOFF_MOST
#define CLQ_BACKOFF_MOST 128
#endif

struct backoff {
    unsigned turns; /* of the last wait; 0 before the first */
};

ALWAYS_INLINE void backoff_wait(struct backoff *backoff)
{
    unsigned turns = backoff->turns ? 2 * backoff->turns : CLQ_BACKOFF_FIRST;
    backoff->turns = turns < CLQ_BACKOFF_MOST ? turns : CLQ_BACKOFF_MOST;
    spin_for(backoff->turns);
}

#endif
