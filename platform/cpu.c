#include "platform/cpu.h"

#if defined(__x86_64__)

#include <cpuid.h>
#include <stdatomic.h>

/* The answer is kept, since cpuid takes microseconds in a virtual machine. */
bool clq_cpu_has_cmpxchg16b(void)
{
    enum { UNKNOWN, ABSENT, PRESENT, FEATURE_LEAF = 1 };
    static _Atomic int answer;
    if (answer == UNKNOWN) {
        unsigned unused;
        unsigned features = 0;
        __get_cpuid(FEATURE_LEAF, &unused, &unused, &features, &unused);
        answer = features & bit_CMPXCHG16B ? PRESENT : ABSENT;
    }
    return answer == PRESENT;
}

#endif
