/* The atomics layer for simulating the source of version 1.0, which has no platform/. */
#ifndef CLQ_ATOMICS_H
#define CLQ_ATOMICS_H

#include "bench/simulate/accesses.h"
#include "reclaim/base.h"

#define cpu_relax() machine_wait(PAUSE_NS)
#define cpu_ticks() ((uint64_t)machine_now())
#define cpu_prefetch machine_prefetch
#define thread_yield cpu_relax

#endif
