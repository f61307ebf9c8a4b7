/* Coroutines on one real thread. Fiber 0 is that thread's own stack. */
#ifndef SCHEDULE_FIBER_H
#define SCHEDULE_FIBER_H

#include <stdbool.h>

enum { FIBERS = 6 };

/* Makes the other fibers. Each begins in `entry`, which must not return. */
void fibers_create(void (*entry)(void));

/* Has a fiber that is not running forget what it was doing, and begin again. */
void fiber_rewind(unsigned fiber);

void fiber_switch(unsigned from, unsigned to);

/* Whether an address is on the stack of any fiber. */
bool fibers_have_on_stack(const void *address);

#endif
