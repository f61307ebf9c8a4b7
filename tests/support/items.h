/* Small numbers as items, and what tests do with them again and again. Fit for any thread. */
#ifndef TESTS_ITEMS_H
#define TESTS_ITEMS_H

#include <clq/clq.h>

static inline void *item(size_t number)
{
    return (void *)number;
}

static inline size_t number_of(const void *item)
{
    return (size_t)item;
}

/* Each of these requires success, and a range includes both its ends. */
void offer_range(clq_queue *q, size_t first, size_t last);
void poll_range(clq_queue *q, size_t first, size_t last);
void remove_range(clq_queue *q, size_t first, size_t last);
void iterate_range(clq_iter *it, size_t first, size_t last);
clq_iter *open_iterator(clq_queue *q);

/* Offers and polls one item at a time, so that nodes pass through a queue that starts empty. */
void pass_through(clq_queue *q, size_t count);

/* Offers until the queue is full, which it must come to be. Returns how many items went in. */
size_t fill_up(clq_queue *q);

/* Offers a range as one batch. */
clq_status offer_batch(clq_queue *q, size_t first, size_t last);

clq_stats stats_of(clq_queue *q);
size_t bytes_in_nodes(clq_queue *q); /* linked, cached and retired */

/* A list of numbers, as the two arguments of the functions below. */
#define NUMBERS(...) (const size_t[]){__VA_ARGS__}, sizeof((size_t[]){__VA_ARGS__}) / sizeof(size_t)

void offer_each(clq_queue *q, const size_t *numbers, size_t count);

/* Whether the queue holds just these, in this order, by its size and by a traversal. */
bool holds(clq_queue *q, const size_t *numbers, size_t count);

/* Match functions. The context of the first two is an item. */
bool is_same(void *item, void *wanted);
bool is_multiple(void *item, void *divisor);
bool is_anything(void *item, void *unused);
bool is_nothing(void *item, void *unused);

/* Dispose functions. The context of the second is an atomic_size_t. */
void dispose_of_nothing(void *item, void *unused);
void dispose_by_counting(void *item, void *count);

#endif
