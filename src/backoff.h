/*
 * What a thread does when another beat it to a slot: it stands aside for a while. Two cores that
 * take turns at one cache line each spend far longer fetching it than either needs for a call, so
 * both get more done if the winner is left alone. The wait is bounded, and depends on nobody.
 */
#ifndef CLQ_BACKOFF_H
#define CLQ_BACKOFF_H

#include "reclaim/atomics.h"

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
    for (unsigned turn = 0; turn < backoff->turns; turn++)
        cpu_relax();
}

/* A call's backoff, after its first wait if it has lost a race already. */
ALWAYS_INLINE struct backoff backoff_begin(bool beaten)
{
    struct backoff backoff = {0};
    if (beaten)
        backoff_wait(&backoff);
    return backoff;
}

#endif
