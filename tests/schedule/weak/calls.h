/*
 * The order of calls on weak memory. There is no real time there: a call that has returned need not
 * be seen by another thread, unless the return happens before what that thread does.
 */
#ifndef SCHEDULE_WEAK_CALLS_H
#define SCHEDULE_WEAK_CALLS_H

#include <stdbool.h>
#include <stdint.h>

/* `announced`: each return happens before every later call, as if the threads took a lock. */
void calls_reset(bool announced);

/* For each of the timeline's times, from the reset on. Those before it stay in order. */
void calls_note_begin(uint64_t time);
void calls_note_end(uint64_t time);

/* Whether the end of a call happens before a later beginning. */
bool calls_are_ordered(uint64_t ended, uint64_t began);

#endif
