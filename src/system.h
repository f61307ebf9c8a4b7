/*
 * The system calls that waiting needs. Like the atomics layer, a test build replaces this header.
 *
 * They are raw, so that none is a cancellation point. Only those that say so change errno.
 */
#ifndef CLQ_SYSTEM_H
#define CLQ_SYSTEM_H

#include <errno.h>
#include <limits.h>
#include <linux/futex.h>
#include <stdint.h>
#include <sys/eventfd.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { NANOSECONDS = 1000000000 };

/* Nanoseconds on the monotonic clock. */
static inline int64_t clock_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * NANOSECONDS + now.tv_nsec;
}

/*
 * Sleeps if the word holds `expected`, until a deadline on that clock; INT64_MAX is never. Returns
 * 0 if futex_wake ended the sleep, or else an error number.
 */
static inline int futex_sleep(_Atomic uint32_t *word, uint32_t expected, int64_t deadline)
{
    int64_t seconds = deadline / NANOSECONDS;
    /* The system call's own layout, whatever width libc gives time_t. */
    const long until[2] = {(long)seconds, (long)(deadline % NANOSECONDS)};
    int saved_errno = errno;
    long result =
        syscall(SYS_futex, word, FUTEX_WAIT_BITSET_PRIVATE, expected,
                deadline == INT64_MAX || until[0] != seconds ? NULL : until, NULL, UINT32_MAX);
    int error = result == 0 ? 0 : errno;
    errno = saved_errno;
    return error;
}

/* Wakes up to `count` sleepers, and says how many. */
static inline uint32_t futex_wake(_Atomic uint32_t *word, size_t count)
{
    int saved_errno = errno;
    long woken = syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, count < INT_MAX ? count : INT_MAX);
    errno = saved_errno;
    return woken > 0 ? (uint32_t)woken : 0;
}

/* A new eventfd, or -1 and errno. */
static inline int event_open(void)
{
    return (int)syscall(SYS_eventfd2, 0, EFD_CLOEXEC | EFD_NONBLOCK);
}

/* A write fails only if the descriptor is readable already, and a read only if it is not. */
static inline void event_transfer(long call, int fd)
{
    uint64_t count = 1;
    int saved_errno = errno;
    syscall(call, fd, &count, sizeof count);
    errno = saved_errno;
}

static inline void event_set(int fd)
{
    event_transfer(SYS_write, fd);
}

static inline void event_clear(int fd)
{
    event_transfer(SYS_read, fd);
}

static inline void event_close(int fd)
{
    syscall(SYS_close, fd);
}

#endif
