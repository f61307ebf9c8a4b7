/* The fence of system.h. Only where liburcu has membarrier do its readers leave theirs out. */
#include "platform/system.h"

#if defined(__linux__)

#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>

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
