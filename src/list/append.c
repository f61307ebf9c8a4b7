#include "src/list/append.h"

void clq_list_find_last(struct guard guard, struct last *last)
{
    find_last(guard, last);
}

bool clq_list_is_closed(struct guard guard)
{
    struct last last;
    clq_list_find_last(guard, &last);
    return last.link.ptr == LINK_CLOSED;
}

void clq_list_close(struct guard guard)
{
    struct last last;
    shared_store(&guard.list->closing, true, seq_cst);
    do
        clq_list_find_last(guard, &last);
    while (last.link.ptr != LINK_CLOSED &&
           !last_set_link(guard.backend->counted, &last, LINK_CLOSED));
}
