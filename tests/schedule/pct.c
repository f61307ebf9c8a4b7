/*
 * Probabilistic concurrency testing (Burckhardt, Kothari, Musuvathi and Nagarakatte, 2010). The
 * threads get random priorities, and the highest runs. At a few random steps the running thread
 * drops below all others. Choices that are not among threads are simply random.
 */
#include "tests/schedule/fiber.h"
#include "tests/schedule/strategies.h"
#include "tests/support/random.h"

enum { MOST_DROPS = 7, ODDS_AGAINST_COSTLY = 8, ODDS_AGAINST_STALE = 3 };

static struct {
    struct random random;
    unsigned schedules_left;
    unsigned priorities[FIBERS];
    unsigned drops;
    unsigned drop_steps[MOST_DROPS];
    unsigned step; /* between schedules, the length of the last, which predicts the next */
} pct;

static bool advance(void)
{
    if (pct.schedules_left == 0)
        return false;
    pct.schedules_left--;
    for (unsigned thread = 0; thread < FIBERS; thread++)
        pct.priorities[thread] = MOST_DROPS + random_below(&pct.random, 1 << 20);
    pct.drops = 1 + random_below(&pct.random, MOST_DROPS);
    for (unsigned drop = 0; drop < pct.drops; drop++)
        pct.drop_steps[drop] = random_below(&pct.random, pct.step + 1);
    pct.step = 0;
    return true;
}

static unsigned pick_thread(const struct choice *choice)
{
    for (unsigned drop = 0; drop < pct.drops; drop++)
        if (pct.drop_steps[drop] == pct.step)
            pct.priorities[choice->usual] = drop;
    pct.step++;

    unsigned highest = choice->usual;
    for (unsigned thread = 0; thread < FIBERS; thread++)
        if (choice->options >> thread & 1 && pct.priorities[thread] > pct.priorities[highest])
            highest = thread;
    return highest;
}

static unsigned pick(const struct choice *choice, unsigned index)
{
    (void)index;
    if (choice->among_threads)
        return pick_thread(choice);
    uint32_t options = choice->options;
    if (choice->cost != COST_NOTHING) {
        if (random_below(&pct.random,
                         choice->cost == COST_STALE ? ODDS_AGAINST_STALE : ODDS_AGAINST_COSTLY) > 0)
            return choice->usual;
        options &= ~(UINT32_C(1) << choice->usual);
    }
    for (unsigned skip = random_below(&pct.random, (unsigned)__builtin_popcount(options)); skip > 0;
         skip--)
        options &= options - 1;
    return (unsigned)__builtin_ctz(options);
}

const struct strategy *pct_strategy(uint64_t seed, unsigned schedules)
{
    static const struct strategy strategy = {.advance = advance, .pick = pick};
    pct.random = random_from(seed);
    pct.schedules_left = schedules;
    pct.step = 0;
    return &strategy;
}
