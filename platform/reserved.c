#include "platform/reserved.h"

#if UINTPTR_MAX <= UINT32_MAX

#include <errno.h>
#include <sys/mman.h>

_Atomic uintptr_t clq_first_reserved;

bool clq_reserve_values(void)
{
    if (atomic_load(&clq_first_reserved))
        return true;

    int saved_errno = errno;
    void *mapping = mmap(NULL, RESERVED_COUNT, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    errno = saved_errno;
    if (mapping == MAP_FAILED)
        return false;

    uintptr_t none = 0;
    if (!atomic_compare_exchange_strong(&clq_first_reserved, &none, (uintptr_t)mapping))
        munmap(mapping, RESERVED_COUNT);
    return true;
}

#endif
