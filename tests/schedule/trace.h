/* The account of each step that a replay prints. */
#ifndef SCHEDULE_TRACE_H
#define SCHEDULE_TRACE_H

#include <stdbool.h>
#include <stdint.h>

extern bool tracing;

/* These two start a line. `code` is where in the library the access returns to. */
void trace_access(const void *address, const void *code);
void trace_call(const char *call);

void trace_value(const char *what, uint64_t value);

#endif
