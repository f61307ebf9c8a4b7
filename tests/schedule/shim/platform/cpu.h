/* The processor of the scheduled build, on which waiting takes no time. */
#ifndef CLQ_CPU_H
#define CLQ_CPU_H

#include "platform/compiler.h"

enum { CACHE_LINE = 64, CACHE_DISTANCE = 64 };

#define cpu_spin(nanoseconds) ((void)(nanoseconds))
#define cpu_prefetch(start, bytes) ((void)(start), (void)(bytes))

#endif
