/*
 * Store buffers, as on x86: a thread's stores reach memory in order, but perhaps only at its next
 * fence, and meanwhile it alone can see them.
 *
 * When a store lands matters only once another thread touches the same word, so that is when it is
 * chosen. Usually it has landed. For the cost of a delay it stays until the fence, and so do the
 * stores behind it.
 */
#ifndef SCHEDULE_BUFFERS_H
#define SCHEDULE_BUFFERS_H

#include "tests/schedule/word.h"

void buffers_reset(void);

/* These are the running thread's. */
uint64_t buffers_read(struct word word);
void buffers_write(struct word word, uint64_t value);
void buffers_fence(void);

/* A fence, if the running thread has a store waiting for memory that it is about to free. */
void buffers_leave(const char *start, size_t size);

/* A fence on every thread, as membarrier gives. */
void buffers_fence_all(void);

#endif
