/* seccomp filters that a test puts on its own process. They last until it exits. */
#ifndef TESTS_SANDBOX_H
#define TESTS_SANDBOX_H

/* Ends the program as skipped, with the reason, if it cannot filter its own system calls. */
void sandbox_or_skip(void);

/* From now on membarrier fails with EPERM, in every thread. */
void sandbox_refuse_membarrier(void);

/* From now on this thread may only get memory or exit. Anything else exits with SANDBOX_TRAPPED. */
void sandbox_trap_system_calls(void);

enum { SANDBOX_TRAPPED = 42 };

#endif
