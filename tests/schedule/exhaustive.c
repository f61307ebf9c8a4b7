/*
 * A depth-first search of the choices, as in Musuvathi and Qadeer's CHESS. No state is saved: each
 * schedule runs from the start, and repeats the one before up to its last choice with options left.
 */
#include "tests/history/mix.h"
#include "tests/schedule/hash_set.h"
#include "tests/schedule/strategies.h"

static struct {
    uint32_t untried;
    unsigned option;
} path[MOST_CHOICES];

static unsigned depth;
static bool started;
static struct hash_set visited;

static bool advance(void)
{
    if (!started)
        return started = true;
    while (depth > 0 && !path[depth - 1].untried)
        depth--;
    if (depth == 0)
        return false;
    path[depth - 1].option = (unsigned)__builtin_ctz(path[depth - 1].untried);
    path[depth - 1].untried &= path[depth - 1].untried - 1;
    return true;
}

static unsigned pick(const struct choice *choice, unsigned index)
{
    if (index == depth) {
        path[depth].option = choice->usual;
        path[depth++].untried = choice->options & ~(UINT32_C(1) << choice->usual);
    }
    return path[index].option;
}

/* A visit covers later ones with as many preemptions left or fewer, if the other budgets agree. */
static bool has_covered(state_function *state, const struct budget *budget, unsigned index)
{
    if (index < depth)
        return false;
    uint64_t hash = state();
    for (enum cost cost = COST_PREEMPTION + 1; cost < COSTS; cost++)
        hash = mix(hash, budget->left[cost]);
    return !hash_set_raise(&visited, hash, budget->left[COST_PREEMPTION]);
}

const struct strategy *exhaustive_strategy(bool pruned)
{
    static struct strategy strategy;
    strategy = (struct strategy){advance, pick, pruned ? has_covered : NULL};
    depth = 0;
    started = false;
    hash_set_clear(&visited);
    return &strategy;
}
