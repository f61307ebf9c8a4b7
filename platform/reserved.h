/* 65,536 consecutive values that are nobody's pointer and no small integer, for use as marks. */
#ifndef CLQ_RESERVED_H
#define CLQ_RESERVED_H

#include "platform/compiler.h"

enum { RESERVED_COUNT = 65536 };

#if UINTPTR_MAX > UINT32_MAX

/* The first of them. They are arbitrary values that no address can have, even tagged. */
ALWAYS_INLINE uintptr_t reserved_values(void)
{
    return UINT64_C(0xc9d15a3e7b460000);
}

ALWAYS_INLINE bool clq_reserve_values(void)
{
    return true;
}

#else

#include <stdatomic.h>

INTERNAL extern _Atomic uintptr_t clq_first_reserved;

/*
 * Every 32-bit value can be an address, so these are the addresses of a mapping that is never used.
 * An array's would not do: in a static program they are small integers.
 */
ALWAYS_INLINE uintptr_t reserved_values(void)
{
    return atomic_load_explicit(&clq_first_reserved, memory_order_relaxed);
}

/* Until this has succeeded, reserved_values is 0. False: the address space is full. */
bool clq_reserve_values(void);

#endif
#endif
