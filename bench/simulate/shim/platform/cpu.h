/* The processor of the simulated build. */
#ifndef CLQ_CPU_H
#define CLQ_CPU_H

#include "bench/simulate/machine.h"
#include "platform/compiler.h"

enum { CACHE_LINE = LINE_BYTES, CACHE_DISTANCE = 2 * LINE_BYTES };

#define cpu_spin machine_wait
#define cpu_prefetch machine_prefetch

#endif
