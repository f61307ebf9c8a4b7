/* The library's own header, but that each spin is reported to steps.c. */
#ifndef TESTS_SHIM_CPU_H
#define TESTS_SHIM_CPU_H

#define cpu_spin cpu_spin_unreported
#include "../../../../platform/cpu.h"
#undef cpu_spin

/* `reason` is the length as the caller wrote it, which is the name of its constant. */
void steps_spin(unsigned nanoseconds, const char *reason);
#define cpu_spin(nanoseconds) steps_spin(nanoseconds, #nanoseconds)

#endif
