/* The library's tunables that differ from one schedule to the next. */
#ifndef SCHEDULE_TUNING_H
#define SCHEDULE_TUNING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

extern struct tuning {
    uint64_t first_position;
    uintptr_t first_count;
    uint32_t pool_bytes;
    uint32_t ways;
    uint32_t spin_ns;
    size_t backlog_bytes;
    size_t ticket_node;
} tuning;

struct test_case;

/* Chooses them for a schedule, and empties the heap. */
void tuning_choose(const struct test_case *test);

/* A number below a limit, on which the rest of the schedule depends. */
unsigned choose_setting(unsigned limit);

/* Comes before each call of the running thread. */
void tuning_begin_call(void);

/* For that call: 1 for a ticket, 0 for none, and -1 to leave it to the library's policy. */
int tuning_forces_tickets(bool at_head);

#endif
