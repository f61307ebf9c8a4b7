/* Finding handles that were not given back: those after them have to come from the heap. */
#ifndef TESTS_WINDOWS_HEAP_H
#define TESTS_WINDOWS_HEAP_H

#include <stddef.h>

/* So many threads' handles would take several times the slack. */
enum { MANY_THREADS = 200, HEAP_SLACK = 16384 };

/* What the C runtime has given out. */
size_t heap_in_use(void);

#endif
