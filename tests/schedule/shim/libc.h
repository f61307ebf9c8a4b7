/* Redirects the library's calls of the C library, once the header that declares them is read. */
#ifndef SCHEDULE_SHIM_LIBC_H
#define SCHEDULE_SHIM_LIBC_H

#include "tests/schedule/heap.h"

#include <stdlib.h>

#define malloc(size) heap_allocator.allocate(size, 1, NULL)
#define free heap_free

#endif
