/*
 * Atomic words on weak memory. docs/weak-memory.md describes the model.
 *
 * Each word has a history of its writes, in modification order, and memory itself holds the newest.
 * An access attaches to one of them: a load reads it, and a write goes in right after it. That is
 * usually the newest. Any other that C11 allows is a choice, at the cost of a stale access.
 */
#ifndef SCHEDULE_WEAK_WRITES_H
#define SCHEDULE_WEAK_WRITES_H

#include "tests/schedule/access.h"
#include "tests/schedule/weak/shadow.h"

void writes_reset(void);

/* Makes an access as the running thread's next event. Returns the value that it attached to. */
uint64_t writes_perform(const struct access *access);

/* Makes accesses to different words as one event, each on its newest write. */
void writes_perform_on_newest(const struct access *accesses, size_t count);

/* Ends the histories of the words that a plain write covers. */
void writes_forget(struct shadow *shadow, uint8_t bytes);

#endif
