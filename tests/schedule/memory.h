/*
 * The simulated machine's shared memory. Each access is a step of the thread that makes it, and is
 * checked against the heap. While the budget allows a delay, stores go through buffers.
 */
#ifndef SCHEDULE_MEMORY_H
#define SCHEDULE_MEMORY_H

#include "platform/compiler.h"
#include "tests/schedule/word.h"

#include <stdatomic.h>

enum update { UPDATE_EXCHANGE, UPDATE_ADD, UPDATE_SUB, UPDATE_OR, UPDATE_AND };

uintptr_t memory_load(struct word word);
void memory_store(struct word word, uintptr_t value, memory_order order);

/* These are fences too. The first returns the word as it was. */
uintptr_t memory_update(struct word word, enum update how, uintptr_t operand);
bool memory_cas(struct word word, void *expected, uintptr_t fresh);
bool memory_cas_pair(struct counted_cell *cell, struct pointer old, struct pointer fresh);

#endif
