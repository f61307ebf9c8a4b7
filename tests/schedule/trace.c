#include "tests/schedule/trace.h"

#include "tests/schedule/heap.h"
#include "tests/schedule/image.h"
#include "tests/schedule/scheduler.h"

#include <inttypes.h>
#include <stdio.h>

bool tracing;

void trace_call(const char *call)
{
    printf("\nthread %u  %s", this_thread, call);
}

void trace_value(const char *what, uint64_t value)
{
    size_t offset;
    unsigned block = heap_locate((const void *)value, &offset);
    if (block)
        printf(" %s #%u+%zu", what, block, offset);
    else
        printf(" %s %#" PRIx64, what, value);
}

void trace_access(const void *address, const void *code)
{
    trace_call("code");
    printf(" %#-7" PRIxPTR, image_offset(code) - 1);
    trace_value("word", (uintptr_t)address);
}
