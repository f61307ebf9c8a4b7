/* The library's tunables, set so that a handful of calls reach every path. */
#ifndef SCHEDULE_SHIM_TUNABLES_H
#define SCHEDULE_SHIM_TUNABLES_H

#include <stdint.h>

/* Those that differ from one schedule to the next. */
struct tuning {
    uint64_t first_position;
    uintptr_t first_count;
    uint32_t pool_bytes;
};

extern struct tuning tuning;

#define CLQ_FIRST_POSITION tuning.first_position
#define CLQ_FIRST_COUNT tuning.first_count
#define CLQ_POOL_FIRST_BYTES tuning.pool_bytes
#define CLQ_POOL_MOST_BYTES (2 * (size_t)tuning.pool_bytes)

#define CLQ_HAZARD_SCAN_BYTES 1
#define CLQ_RCU_BATCH_BYTES 1
#define CLQ_NARROWEST_NODE 2
#define CLQ_ADAPTIVE_WIDEST 4
#define CLQ_LEAPS_WORTH_JOINING 1
#define CLQ_SHELF_TRIES 1
#define CLQ_BACKOFF_MOST 1
#define CLQ_PACE_LOOK 1
#define CLQ_PACE_REST 1
#define CLQ_PACE_BUSY 1
#define CLQ_TAKE_LOOKS 1
#define CLQ_TAKE_TURNS 1

#endif
