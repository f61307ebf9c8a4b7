/* A script: one thread's calls, written like "offer a, offer_all bc, poll, second offer d". */
#ifndef HISTORY_SCRIPT_H
#define HISTORY_SCRIPT_H

#include "tests/history/actor.h"

enum { MOST_CALLS = 12, HIGHEST_LIMIT = 6 };

/* The items from Q on are not for scripts, but for the checks that follow them. */
struct script {
    unsigned count;
    struct call {
        const struct verb *verb;
        item_set items;
        unsigned stand_in; /* "2: poll" in thread 0's script has thread 2 make the call; else 0 */
        unsigned queue;
    } calls[MOST_CALLS];
};

/* A script for each thread. Thread 0 performs its own first, and then the others race. */
struct play {
    unsigned threads;
    bool disposes; /* the queues have a dispose function */
    unsigned max_items;
    struct script scripts[MOST_THREADS];
};

struct script script_parse(const char *text);
void call_perform(const struct call *call, struct actor *actor);
void script_perform(const struct script *script, struct actor *actor);

/* Two to four racing threads with up to ten calls each. */
void play_improvise(struct play *play, uint64_t seed);

bool play_may_block(const struct play *play);
bool verb_is_timed_wait(const struct verb *verb);
bool play_has_timed_wait(const struct play *play);
bool play_has(const struct play *play, const char *verb);
void play_print(const struct play *play, FILE *out);

/* Gives a cast the play's queues. It has its other options. */
void play_cast(const struct play *play, struct cast *cast);

/* Thread 0's calls after the race, which show what items and what room it has left. */
void play_audit(struct cast *cast);

#endif
