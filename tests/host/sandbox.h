/* seccomp filters that a test puts on its own process. They last until it exits. */
#ifndef TESTS_SANDBOX_H
#define TESTS_SANDBOX_H

#include <stddef.h>

/* Ends the program as skipped, with the reason, if it cannot filter its own system calls. */
void sandbox_or_skip(void);

/* From now on membarrier fails with EPERM, in every thread. */
void sandbox_refuse_membarrier(void);

/* From now on this thread's attempts to start another fail, as they do at a limit. */
void sandbox_refuse_threads(void);

/*
 * From now on this thread's system calls are counted by another thread, but for those that get
 * memory. This needs Linux 5.5.
 */
void sandbox_count_system_calls(void);
size_t sandbox_system_calls(void);

/* From now on this thread may only get memory or exit. Anything else exits with SANDBOX_TRAPPED. */
void sandbox_trap_system_calls(void);

enum { SANDBOX_TRAPPED = 42 };

#endif
