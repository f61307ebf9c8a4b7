/*
 * The simulated kernel and thread library: platform/system.h and platform/thread.h, and the little
 * that a test needs besides. A system call is a step and a fence. Time passes only when a sleep
 * times out, which it may at any moment.
 */
#ifndef SCHEDULE_KERNEL_H
#define SCHEDULE_KERNEL_H

#include <stdbool.h>

void kernel_reset(void);

bool event_is_readable(int fd);
unsigned events_open(void);

/* Whether the library has asked for a thread, and been refused. */
bool kernel_refused_thread(void);

/* Runs the library's hook, and empties the thread's store buffer. */
void kernel_exit_thread(void);

/* Runs the library's other hook. */
void kernel_begin_child(void);

#endif
