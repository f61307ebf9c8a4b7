/* stage_fail for scheduled threads: it says what went wrong, and how to replay it. */
#ifndef SCHEDULE_FAILURE_H
#define SCHEDULE_FAILURE_H

#include <stdbool.h>

/* Notes how this program was run, and makes a crash a failed check like any other. */
void failure_prepare(const char *program, bool full);

#endif
