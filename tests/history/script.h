/* A script: one thread's calls, written like "offer a, offer_all bc, poll, remove_if ac". */
#ifndef HISTORY_SCRIPT_H
#define HISTORY_SCRIPT_H

#include "tests/history/actor.h"

enum { MOST_CALLS = 12 };

struct script {
    unsigned count;
    struct call {
        const struct verb *verb;
        item_set items;
        unsigned stand_in; /* "2: poll" in thread 0's script has thread 2 make the call; else 0 */
    } calls[MOST_CALLS];
};

/* A script for each thread. Thread 0 performs its own first, and then the others race. */
struct play {
    unsigned threads;
    bool disposes; /* the queue has a dispose function */
    struct script scripts[MOST_THREADS];
};

struct script script_parse(const char *text);
void script_perform(const struct script *script, struct actor *actor);

/* Two to four racing threads with several calls each. */
void play_improvise(struct play *play, uint64_t seed);

bool play_may_block(const struct play *play);
void play_print(const struct play *play, FILE *out);

/* Thread 0's calls when the race is over, which show what it has left in the queue. */
void play_audit(struct actor *actor);

#endif
