#include "src/list/append.h"

void clq_list_find_last(struct guard guard, struct last *last)
{
    find_last(guard, last);
}

void clq_list_close(struct guard guard)
{
    struct last last;
    do
        clq_list_find_last(guard, &last);
    while (last.link.ptr != LINK_CLOSED &&
           !last_set_link(guard.backend->counted, &last, LINK_CLOSED));
}
