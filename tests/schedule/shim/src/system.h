/* The system calls of the scheduled build, which the simulated kernel provides. */
#ifndef CLQ_SYSTEM_H
#define CLQ_SYSTEM_H

#include "tests/schedule/kernel.h"

#include <errno.h>

#endif
