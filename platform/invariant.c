/* Only in a build that checks its invariants: no other prints or aborts. */
#include "platform/compiler.h"

#include <stdio.h>
#include <stdlib.h>

#if defined(CLQ_CHECK_INVARIANTS)
void clq_invariant_failed(const char *condition, const char *file, int line)
{
    (void)fprintf(stderr, "libclq: %s:%d: this invariant is broken: %s\n", file, line, condition);
    abort();
}
#endif
