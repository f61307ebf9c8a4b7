/* The atomics layer of the simulated build. */
#ifndef CLQ_ATOMICS_H
#define CLQ_ATOMICS_H

#include "bench/simulate/accesses.h"
#include "platform/cpu.h"

#endif
