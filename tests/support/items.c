#include "tests/support/items.h"

#include "tests/support/require.h"

#include <stdatomic.h>

void offer_range(clq_queue *q, size_t first, size_t last)
{
    for (size_t number = first; number <= last; number++)
        require(clq_offer(q, item(number)) == CLQ_OK);
}

void poll_range(clq_queue *q, size_t first, size_t last)
{
    for (size_t number = first; number <= last; number++)
        require(clq_poll(q) == item(number));
}

void remove_range(clq_queue *q, size_t first, size_t last)
{
    for (size_t number = first; number <= last; number++)
        require(clq_remove(q, item(number)));
}

void iterate_range(clq_iter *it, size_t first, size_t last)
{
    for (size_t number = first; number <= last; number++)
        require(clq_iter_next(it) == item(number));
}

clq_iter *open_iterator(clq_queue *q)
{
    clq_iter *it;
    require(clq_iter_open(q, &it) == CLQ_OK);
    return it;
}

void pass_through(clq_queue *q, size_t count)
{
    for (size_t number = 1; number <= count; number++) {
        offer_range(q, number, number);
        poll_range(q, number, number);
    }
}

size_t fill_up(clq_queue *q)
{
    size_t count = 0;
    clq_status status;
    while ((status = clq_offer(q, item(count + 1))) == CLQ_OK)
        require(++count < 1000000);
    require(status == CLQ_ERR_FULL);
    return count;
}

clq_status offer_batch(clq_queue *q, size_t first, size_t last)
{
    size_t count = last + 1 - first;
    void **items = calloc(count + 1, sizeof *items);
    require(items);
    for (size_t i = 0; i < count; i++)
        items[i] = item(first + i);
    clq_status status = clq_offer_all(q, items, count);
    free(items);
    return status;
}

clq_stats stats_of(clq_queue *q)
{
    clq_stats stats = CLQ_STATS_INIT;
    clq_get_stats(q, &stats);
    return stats;
}

size_t bytes_in_nodes(clq_queue *q)
{
    clq_stats stats = stats_of(q);
    return stats.linked_bytes + stats.cached_bytes + stats.retired_bytes;
}

void offer_each(clq_queue *q, const size_t *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++)
        require(clq_offer(q, item(numbers[i])) == CLQ_OK);
}

bool holds(clq_queue *q, const size_t *numbers, size_t count)
{
    void **items = calloc(count + 1, sizeof *items);
    require(items);
    bool same = clq_size(q) == count && clq_to_array(q, items, count + 1) == count;
    for (size_t i = 0; same && i < count; i++)
        same = items[i] == item(numbers[i]);
    free(items);
    return same;
}

bool is_same(void *item, void *wanted)
{
    return item == wanted;
}

bool is_multiple(void *item, void *divisor)
{
    return number_of(item) % number_of(divisor) == 0;
}

bool is_anything(void *item, void *unused)
{
    (void)item, (void)unused;
    return true;
}

bool is_nothing(void *item, void *unused)
{
    return !is_anything(item, unused);
}

void dispose_of_nothing(void *item, void *unused)
{
    (void)item, (void)unused;
}

void dispose_by_counting(void *item, void *count)
{
    (void)item;
    ++*(atomic_size_t *)count;
}
