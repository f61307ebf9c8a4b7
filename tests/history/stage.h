/* What scripts need from the program that runs them, on real threads or on scheduled ones. */
#ifndef HISTORY_STAGE_H
#define HISTORY_STAGE_H

#include <stdbool.h>
#include <stdint.h>

/* The time, just before a call and just after it. No two answers are the same. */
uint64_t stage_call_begins(void);
uint64_t stage_call_ends(void);

/* Gives other threads a chance to run. */
void stage_pause(void);

/* The same, in a loop that only they can end. */
void stage_give_way(void);

/* Stands for a plain read or write of what an item points to. */
void stage_touch(const void *item, bool writes);

/* Swaps a pointer that threads share, as a sequentially consistent exchange does. */
void *stage_exchange(_Atomic(void *) *shared, void *pointer);

/* Says whether the calls that follow may wait for another thread, other than by sleeping. */
void stage_allow_waiting(bool allowed);

/*
 * Waits until a descriptor is readable. With `edge` it need not return unless the descriptor has
 * been written since the last such wait, as with EPOLLET.
 */
void stage_await(int fd, bool edge);

/* Ends the program, because the named check has failed. */
_Noreturn void stage_fail(const char *check, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
