/* The part of system.h that is the same on Linux and on other POSIX systems. */
#include "platform/cpu.h"
#include "platform/system.h"

#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#if defined(CLQ_HAVE_GETAUXVAL)
#include <sys/auxv.h>
#endif

const char *clq_trusted_getenv(const char *name)
{
#if defined(CLQ_HAVE_SECURE_GETENV)
    return secure_getenv(name);
#elif defined(CLQ_HAVE_ISSETUGID)
    return issetugid() ? NULL : getenv(name);
#elif defined(CLQ_HAVE_GETAUXVAL)
    return getauxval(AT_SECURE) ? NULL : getenv(name);
#else
    return getuid() != geteuid() || getgid() != getegid() ? NULL : getenv(name);
#endif
}

void *clq_allocate_lines(size_t size)
{
    void *memory;
    size += -size % CACHE_LINE;
#if defined(CLQ_HAVE_ALIGNED_ALLOC)
    memory = aligned_alloc(CACHE_LINE, size);
#else
    if (posix_memalign(&memory, CACHE_LINE, size) != 0)
        memory = NULL;
#endif
    return memory;
}

void clq_free_lines(void *memory)
{
    free(memory);
}

int64_t clq_clock_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

/* Only where liburcu has membarrier do its readers leave their fences out. */
#if defined(__linux__)

#include <errno.h>
#include <sys/syscall.h>

/* liburcu, the only reason to call this, has registered the process for it. */
bool clq_fence_all_threads(void)
{
    enum { MEMBARRIER_PRIVATE_EXPEDITED = 8 };
    int saved_errno = errno;
    bool done = syscall(SYS_membarrier, MEMBARRIER_PRIVATE_EXPEDITED, 0, 0) == 0;
    errno = saved_errno;
    return done;
}

#else

bool clq_fence_all_threads(void)
{
    return false;
}

#endif
