/*
 * Telling a program's ThreadSanitizer about the ordering that this library provides, which it
 * cannot see when the library was built without it. An instrumented library says nothing, so that
 * its own atomics are what is checked. And knowing whether the program runs under valgrind.
 */
#ifndef CLQ_SANITIZER_H
#define CLQ_SANITIZER_H

#include "platform/compiler.h"

#if defined(__ELF__)

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the runtimes' names. */
void __tsan_acquire(void *address) __attribute__((weak, visibility("default")));
void __tsan_release(void *address) __attribute__((weak, visibility("default")));
void _vgnU_freeres(int what) __attribute__((weak, visibility("default")));
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

ALWAYS_INLINE bool sanitizer_is_watching(void)
{
    return !INSTRUMENTED_FOR_RACES && UNLIKELY(__tsan_acquire != NULL);
}

/* What this thread has done so far comes before any later sanitizer_acquire of the same key. */
ALWAYS_INLINE void sanitizer_release(void *key)
{
    if (sanitizer_is_watching())
        __tsan_release(key);
}

ALWAYS_INLINE void sanitizer_acquire(void *key)
{
    if (sanitizer_is_watching())
        __tsan_acquire(key);
}

/* valgrind preloads a library that has this function, so no header of valgrind's is needed. */
ALWAYS_INLINE bool valgrind_is_watching(void)
{
    return UNLIKELY(_vgnU_freeres != NULL);
}

#else

/* Other linkers refuse a weak reference that nothing defines. */
#define sanitizer_is_watching() false
#define valgrind_is_watching() false
#define sanitizer_release(key) ((void)(key))
#define sanitizer_acquire(key) ((void)(key))

#endif
#endif
