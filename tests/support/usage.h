/* What the calling thread has had from the scheduler, since it began. */
#ifndef TESTS_USAGE_H
#define TESTS_USAGE_H

#include "tests/support/threads.h"

#include <sys/resource.h>
#include <time.h>

static inline int64_t thread_cpu_time(void)
{
    struct timespec used;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return used.tv_sec * SECOND + used.tv_nsec;
}

static inline long thread_sleeps(void)
{
    struct rusage usage;
    getrusage(RUSAGE_THREAD, &usage);
    return usage.ru_nvcsw;
}

#endif
