/* The atomics layer of the simulated build. */
#ifndef CLQ_ATOMICS_H
#define CLQ_ATOMICS_H

#include "bench/simulate/accesses.h"
#include "platform/cpu.h"

#define cpu_relax() machine_wait(PAUSE_NS)
#define cpu_ticks() ((uint64_t)machine_now())
#define thread_yield() machine_wait(PAUSE_NS)

#endif
