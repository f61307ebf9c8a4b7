/* The C library's plain accesses, which a compiler does not instrument, checked for races. */
#ifndef SCHEDULE_WEAK_PLAIN_H
#define SCHEDULE_WEAK_PLAIN_H

#include <stdbool.h>
#include <stddef.h>

/* Whether accesses to stacks are checked too, which takes time. */
extern bool stacks_are_shared;

void *plain_memset(void *start, int byte, size_t size);
void *plain_memmove(void *to, const void *from, size_t size);

#endif
