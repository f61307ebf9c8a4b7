/* The library's own header, but that each spin is reported to steps.c. */
#ifndef TESTS_SHIM_CPU_H
#define TESTS_SHIM_CPU_H

#define cpu_spin cpu_spin_unreported
#include "../../../../platform/cpu.h"
#undef cpu_spin

void cpu_spin(unsigned nanoseconds);

#endif
