/* The C library's plain accesses, which a compiler does not instrument, checked for races. */
#ifndef SCHEDULE_WEAK_PLAIN_H
#define SCHEDULE_WEAK_PLAIN_H

#include <stddef.h>

void *plain_memset(void *start, int byte, size_t size);
void *plain_memmove(void *to, const void *from, size_t size);

#endif
