/* The library's tunables, set so that a handful of calls reach every path. */
#ifndef SCHEDULE_SHIM_TUNABLES_H
#define SCHEDULE_SHIM_TUNABLES_H

#include "tests/schedule/tuning.h"

#define CLQ_FIRST_POSITION tuning.first_position
#define CLQ_FIRST_COUNT tuning.first_count
#define CLQ_POOL_FIRST_BYTES tuning.pool_bytes
#define CLQ_POOL_MOST_BYTES (2 * (size_t)tuning.pool_bytes)
#define CLQ_RCU_BACKLOG_BYTES tuning.backlog_bytes
#define CLQ_TICKET_NODE tuning.ticket_node
#define CLQ_WAYS_IN_USE tuning.ways
#define CLQ_FORCE_TICKETS(side) tuning_forces_tickets((side) == SIDE_HEAD)

#define CLQ_NARROWEST_NODE 2
#define CLQ_ADAPTIVE_WIDEST 8
#define CLQ_QUIET_WIDTH 2
#define CLQ_SCAN_BYTES(adaptive) 1
#define CLQ_BYTES_PER_READER(block_size) 0
#define CLQ_LEAPS_WORTH_JOINING 1
#define CLQ_TICKET_MARGIN 1
#define CLQ_TICKETS_PER_TALLY 2
#define CLQ_NEARBY_SLOTS 3
#define CLQ_FIRST_SKIPS 1
#define CLQ_SLOT_LOOKS 1
#define CLQ_MOVE_LOOKS 1
#define CLQ_POOL_TRIES 1
#define CLQ_LONGEST_SPIN_NS 0
#define CLQ_RCU_GATHER_NS 0

#define CLQ_CHUNK_RECORDS 4
#define CLQ_PAGE_CHUNKS 3
#define CLQ_SPARE_CHUNKS 1

#endif
