#include "src/list/count.h"

static struct level tail_level(struct guard guard)
{
    struct last last;
    struct level tail = {0};
    do
        clq_list_find_last(guard, &last);
    while (!tail_of(guard.backend->counted, &last, &tail));
    return tail;
}

static struct front front_level(struct guard guard)
{
    return find_front(guard);
}

static size_t at_least_zero(intptr_t items)
{
    return items > 0 ? (size_t)items : 0;
}

size_t clq_list_fewest(struct guard guard)
{
    struct level tail = tail_level(guard);
    return at_least_zero(items_between(front_level(guard), tail));
}

/* The queue once held at least `floor`, and once at most `ceiling`. At rest they meet. */
size_t clq_list_size(struct guard guard)
{
    size_t floor = 0;
    size_t ceiling = SIZE_MAX;
    for (struct level tail = tail_level(guard); floor < ceiling;) {
        struct front front = front_level(guard);
        size_t fewest = at_least_zero(items_between(front, tail));
        tail = tail_level(guard);
        size_t most = at_least_zero(items_between(front, tail));
        floor = fewest > floor ? fewest : floor;
        ceiling = most < ceiling ? most : ceiling;
    }
    return ceiling;
}
