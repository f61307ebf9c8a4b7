/* The process's environment. */
#ifndef CLQ_ENVIRONMENT_H
#define CLQ_ENVIRONMENT_H

#include "platform/compiler.h"

#include <stdlib.h>
#include <unistd.h>

/* As getenv, but NULL in a program that has more privileges than whoever started it. */
ALWAYS_INLINE const char *trusted_getenv(const char *name)
{
#if defined(__linux__)
    return secure_getenv(name);
#else
    return issetugid() ? NULL : getenv(name);
#endif
}

#endif
