/* What scripts need from the program that runs them, on real threads or on scheduled ones. */
#ifndef HISTORY_STAGE_H
#define HISTORY_STAGE_H

#include <stdint.h>

/* The time, just before a call and just after it. No two answers are the same. */
uint64_t stage_call_begins(void);
uint64_t stage_call_ends(void);

/* Gives other threads a chance to run. */
void stage_pause(void);

/* Waits until a descriptor is readable. */
void stage_await(int fd);

/* Ends the program, because the named check has failed. */
_Noreturn void stage_fail(const char *check, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
