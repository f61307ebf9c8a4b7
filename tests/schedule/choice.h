/*
 * Everything that can go more than one way in a schedule is a choice, which a strategy makes. Each
 * has a usual option. Any other is a departure, and may cost a unit of the schedule's budget. The
 * list of departures is all that it takes to replay a schedule.
 */
#ifndef SCHEDULE_CHOICE_H
#define SCHEDULE_CHOICE_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

enum { MOST_CHOICES = 1 << 16 };

enum cost {
    COST_NOTHING,
    COST_PREEMPTION, /* a thread that could go on gives way to another */
    COST_DELAY,      /* a store stays in its buffer until its thread's next fence */
    COST_SUSPENSION, /* a thread stops until all the others have finished */
    COST_NO_MEMORY,  /* an allocation fails */
    COST_STALE,      /* on weak memory, an access passes over a word's newest write */
    COST_FORK,       /* the host goes on alone, as the child of a fork */
    COSTS,
};

struct budget {
    unsigned left[COSTS];
};

struct choice {
    uint32_t options; /* a bit for each */
    unsigned usual;
    enum cost cost;
    bool among_threads;
};

/* All that a step does to what threads share. Without a word, it may do anything. */
struct footprint {
    const void *word;
    unsigned thread;
    bool writes;
};

/* A hash of the present state. It is worked out only if it is wanted. */
typedef uint64_t state_function(void);

struct strategy {
    /* Gets ready for another schedule. False if there is none. */
    bool (*advance)(void);
    /* Makes a schedule's choice number `index`. */
    unsigned (*pick)(const struct choice *choice, unsigned index);
    /* Optional. Whether it has covered all that can follow from a state, after `index` choices. */
    bool (*has_covered)(state_function *state, const struct budget *budget, unsigned index);
    /* Optional. Hears of each access in the race. */
    void (*note_access)(struct footprint footprint);
    /* Optional. Hears that the step after some choices does more than its footprint shows. */
    void (*widen_step)(unsigned first, unsigned end);
};

/* Starts a schedule. */
void choices_begin(const struct strategy *strategy);

/* Outside the race, threads run in the usual order, and the schedule is not abandoned. */
void choices_begin_race(struct budget budget);
void choices_end_race(void);

/* Comes before the choices that precede a step. */
void choices_begin_step(struct footprint footprint);

/* The footprint of that step. */
struct footprint choices_step(void);

/* That step turns out to do more than its footprint shows. */
void choices_widen_step(void);

/* Follows each use of a shared word. */
void choices_note_access(struct footprint footprint);

bool can_afford(enum cost cost);
unsigned choose(struct choice choice);

/* Whether something happens that usually does not. */
bool choose_whether(enum cost cost);

/* A number below a limit of at most 32, for nothing. */
unsigned choose_below(unsigned limit);

/* Whether the rest of this schedule would only repeat others. */
bool choices_are_covered(state_function *state);

/* The departures so far, as replay_strategy reads them. */
void choices_print(FILE *out);

#endif
