/* A build without liburcu keeps the same interface. Its other backends need no help across fork. */
#include <clq/clq.h>

void clq_before_fork(void)
{
}

void clq_after_fork_parent(void)
{
}

void clq_after_fork_child(void)
{
}
