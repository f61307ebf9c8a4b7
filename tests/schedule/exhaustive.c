/*
 * A depth-first search of the choices, as in Musuvathi and Qadeer's CHESS. No state is saved: each
 * schedule runs from the start, and repeats the one before up to its last choice with options left.
 *
 * Pruning leaves out two kinds of schedule. One comes to a state that another has reached. The
 * other stops a thread before a step with which no other thread's access conflicts, and so is as
 * good as one that stops it after that step. Those are searched first, and would have shown the
 * first conflicting access, so it is enough to know of the accesses so far.
 */
#include "tests/history/mix.h"
#include "tests/schedule/hash_set.h"
#include "tests/schedule/strategies.h"

#include <string.h>

static struct {
    uint32_t untried;
    unsigned option;
    struct footprint step; /* before which the other options stop the thread */
} path[MOST_CHOICES];

static unsigned depth;
static bool started;
static struct hash_set visited;

/* A bit for each thread that has used a word. Words that share an entry only prune less. */
enum { WORD_ENTRIES = 1 << 15 };
static struct users {
    uint8_t readers;
    uint8_t writers;
} users[WORD_ENTRIES];
static bool prunes;

static struct users *users_of(const void *word)
{
    return &users[(uintptr_t)word / sizeof(uint64_t) % WORD_ENTRIES];
}

static void note_access(struct footprint footprint)
{
    struct users *word = users_of(footprint.word);
    *(footprint.writes ? &word->writers : &word->readers) |= 1U << footprint.thread;
}

static void widen_step(unsigned first, unsigned end)
{
    for (unsigned index = first; index < end; index++)
        path[index].step.word = NULL;
}

static bool is_uncontested(struct footprint step)
{
    const struct users *word = users_of(step.word);
    return step.word &&
           !((word->writers | (step.writes ? word->readers : 0)) & ~(1U << step.thread));
}

static bool advance(void)
{
    if (!started)
        return started = true;
    while (depth > 0 && (!path[depth - 1].untried || is_uncontested(path[depth - 1].step)))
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
        bool stops = choice->cost == COST_PREEMPTION || choice->cost == COST_SUSPENSION;
        path[depth].step = prunes && stops ? choices_step() : (struct footprint){0};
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
    strategy =
        (struct strategy){advance, pick, pruned ? has_covered : NULL, note_access, widen_step};
    prunes = pruned;
    memset(users, 0, sizeof users);
    depth = 0;
    started = false;
    hash_set_clear(&visited);
    return &strategy;
}
