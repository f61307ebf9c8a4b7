/*
 * Telling a program's ThreadSanitizer about the ordering that this library provides, which it
 * cannot see when the library was built without it. An instrumented library says nothing, so that
 * its own atomics are what is checked.
 */
#ifndef CLQ_DETECTOR_H
#define CLQ_DETECTOR_H

#include "reclaim/base.h"

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the runtime's names. */
void __tsan_acquire(void *address) __attribute__((weak, visibility("default")));
void __tsan_release(void *address) __attribute__((weak, visibility("default")));
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

ALWAYS_INLINE bool detector_needs_telling(void)
{
    return !INSTRUMENTED_FOR_RACES && UNLIKELY(__tsan_acquire != NULL);
}

/* What this thread has done so far comes before any later detector_acquire of the same key. */
ALWAYS_INLINE void detector_release(void *key)
{
    if (detector_needs_telling())
        __tsan_release(key);
}

ALWAYS_INLINE void detector_acquire(void *key)
{
    if (detector_needs_telling())
        __tsan_acquire(key);
}

#endif
