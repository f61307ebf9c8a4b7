/* An actor makes one thread's calls on a queue, and logs the events that their results claim. */
#ifndef HISTORY_ACTOR_H
#define HISTORY_ACTOR_H

#include "tests/history/history.h"

#include <clq/clq.h>

struct actor {
    clq_queue *queue;
    const clq_options *options; /* with a dispose function, the actor retires what it takes */
    struct log *log;
    uint64_t began;    /* when the call in progress did */
    clq_iter *iter;    /* or NULL */
    unsigned returned; /* the item that the iterator returned last */
    unsigned shown;    /* the same, until the iterator is next moved */
};

/* Something that a script can ask for. actor.c lists them. */
struct verb {
    const char *name;
    void (*perform)(struct actor *actor, item_set items);
    enum { NAMES_NOTHING, NAMES_ONE, NAMES_SOME, OFFERS_ONE, OFFERS_SOME } operand;
    unsigned weight; /* in random scripts; 0 for one that may wait for ever */
    bool may_block;  /* it is not lock-free */
};

/* Ends with one that has no name. */
extern const struct verb verbs[];

/* Closes the actor's iterator, if it has one. */
void actor_finish(struct actor *actor);

#endif
