#include "platform/sentinels.h"

#if UINTPTR_MAX <= UINT32_MAX

#include <errno.h>
#include <sys/mman.h>

_Atomic uintptr_t clq_first_sentinel;

bool clq_sentinels_init(void)
{
    if (atomic_load(&clq_first_sentinel))
        return true;

    int saved_errno = errno;
    void *mapping = mmap(NULL, SENTINEL_COUNT, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    errno = saved_errno;
    if (mapping == MAP_FAILED)
        return false;

    uintptr_t none = 0;
    if (!atomic_compare_exchange_strong(&clq_first_sentinel, &none, (uintptr_t)mapping))
        munmap(mapping, SENTINEL_COUNT);
    return true;
}

#endif
