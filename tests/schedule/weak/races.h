/*
 * Data races: two accesses to a byte, of which one writes and one is not atomic, and neither
 * happens before the other. Which of them ran first makes no difference, so it takes no stale read
 * to find one.
 */
#ifndef SCHEDULE_WEAK_RACES_H
#define SCHEDULE_WEAK_RACES_H

#include "tests/schedule/access.h"
#include "tests/schedule/weak/shadow.h"

enum touch_kind { ATOMIC_READ, ATOMIC_WRITE, PLAIN_READ, PLAIN_WRITE, FREEING };

/* Checks and notes a plain access by the running thread. Does nothing on strong memory. */
void races_check_plain(const void *start, size_t size, enum touch_kind kind, const void *code);

/* The same for the atomic access that is the thread's latest event, once it has acquired. */
void races_check_atomic(struct shadow *shadow, const struct access *access, bool writes);

#endif
