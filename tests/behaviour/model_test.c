/* Seeded random calls, each compared with what a plain array would do. */
#include "tests/support/claims.h"
#include "tests/support/random.h"

#include <string.h>

enum { MOST_ITEMS = 400, LARGEST_BATCH = 70, ITERATORS = 3, VALUES = 60 };

struct entry {
    void *item;
    size_t stamp; /* tells entries with the same item apart, and grows along the queue */
};

struct model_iterator {
    clq_iter *it;
    size_t stamp; /* of the entry last returned, or 0 */
    bool ended;
    struct entry promised; /* by has_next, or zero */
};

struct model {
    clq_queue *q;
    struct random random;
    struct entry entries[MOST_ITEMS];
    size_t count;
    size_t max_items;
    size_t stamps;
    size_t undisposed; /* the sum of the items dropped, less that of those disposed of */
    struct model_iterator iterators[ITERATORS];
};

static size_t roll(struct model *m, size_t sides)
{
    return random_below(&m->random, sides);
}

static void *any_item(struct model *m)
{
    return item(1 + roll(m, VALUES));
}

/* An index past the end stands for no entry. */
static void *item_at(const struct model *m, size_t index)
{
    return index < m->count ? m->entries[index].item : NULL;
}

static void *take_at(struct model *m, size_t index)
{
    void *taken = item_at(m, index);
    if (taken)
        memmove(&m->entries[index], &m->entries[index + 1],
                (--m->count - index) * sizeof(struct entry));
    return taken;
}

static size_t index_matching(const struct model *m, clq_match_fn match, void *context)
{
    size_t index = 0;
    while (index < m->count && !match(m->entries[index].item, context))
        index++;
    return index;
}

static size_t index_from_stamp(const struct model *m, size_t stamp)
{
    size_t index = 0;
    while (index < m->count && m->entries[index].stamp < stamp)
        index++;
    return index;
}

static size_t drop_matching(struct model *m, clq_match_fn match, void *context)
{
    size_t dropped = 0;
    for (void *taken; (taken = take_at(m, index_matching(m, match, context))); dropped++)
        m->undisposed += number_of(taken);
    return dropped;
}

static void note_disposal(void *item, void *context)
{
    ((struct model *)context)->undisposed -= number_of(item);
}

/* Appends all of them and returns CLQ_OK, or none and `no_room`. */
static clq_status append_all(struct model *m, void **items, size_t count, clq_status no_room)
{
    if (m->max_items > 0 && m->count + count > m->max_items)
        return no_room;
    for (size_t i = 0; i < count; i++)
        m->entries[m->count++] = (struct entry){items[i], ++m->stamps};
    return CLQ_OK;
}

static void offer_one(struct model *m, void *one)
{
    if (roll(m, 4) == 0)
        assert_status(clq_put(m->q, one, 0), append_all(m, &one, 1, CLQ_ERR_TIMEOUT));
    else
        assert_status(clq_offer(m->q, one), append_all(m, &one, 1, CLQ_ERR_FULL));
}

static void step_offer(struct model *m)
{
    void *items[LARGEST_BATCH];
    size_t count = roll(m, roll(m, 8) == 0 ? LARGEST_BATCH : 5);
    if (m->count + count > MOST_ITEMS)
        return;
    for (size_t i = 0; i < count; i++)
        items[i] = any_item(m);
    if (roll(m, 6) == 0)
        assert_status(clq_offer_all(m->q, items, count), append_all(m, items, count, CLQ_ERR_FULL));
    else
        for (size_t i = 0; i < count; i++)
            offer_one(m, items[i]);
}

static void step_take(struct model *m)
{
    void *items[8];
    size_t capacity = roll(m, COUNT_OF(items));
    size_t count = 0;
    clq_status status = m->count ? CLQ_OK : CLQ_ERR_TIMEOUT;
    if (capacity < 2) {
        assert_ptr_equal(clq_poll(m->q), take_at(m, 0));
    } else if (capacity == 2) {
        size_t index = 0;
        assert_status(clq_take_any((clq_queue *[]){m->q, m->q}, 2, &index, items, 0), status);
        assert_ptr_equal(items[0], take_at(m, 0));
        assert_true(status != CLQ_OK || index == 0);
    } else if (capacity == 3) {
        assert_status(clq_take(m->q, items, 0), status);
        assert_ptr_equal(items[0], take_at(m, 0));
    } else if (capacity == 4) {
        bool matches = m->count && is_multiple(item_at(m, 0), item(2));
        assert_ptr_equal(clq_poll_if(m->q, is_multiple, item(2)), matches ? take_at(m, 0) : NULL);
    } else {
        if (roll(m, 2))
            count = clq_drain(m->q, items, capacity);
        else
            assert_status(clq_take_many(m->q, items, capacity, &count, 0), status);
        assert_int_equal(count, capacity < m->count ? capacity : m->count);
        for (size_t i = 0; i < count; i++)
            assert_ptr_equal(items[i], take_at(m, 0));
    }
}

static void step_remove(struct model *m)
{
    void *wanted = roll(m, 2) && m->count ? item_at(m, m->count - 1) : any_item(m);
    size_t choice = roll(m, 400);
    if (choice == 0) {
        assert_int_equal(clq_clear(m->q), drop_matching(m, is_anything, NULL));
    } else if (choice < 40) {
        assert_int_equal(clq_remove_if(m->q, is_multiple, wanted),
                         drop_matching(m, is_multiple, wanted));
    } else if (choice < 200) {
        assert_ptr_equal(clq_remove_first(m->q, is_multiple, wanted),
                         take_at(m, index_matching(m, is_multiple, wanted)));
    } else {
        assert_int_equal(clq_remove(m->q, wanted),
                         take_at(m, index_matching(m, is_same, wanted)) != NULL);
    }
}

static void step_look(struct model *m)
{
    void *wanted = any_item(m);
    size_t choice = roll(m, 16);
    if (choice == 0) {
        clq_trim(m->q);
    } else if (choice < 4) {
        void *items[MOST_ITEMS];
        assert_int_equal(clq_to_array(m->q, items, MOST_ITEMS), m->count);
        for (size_t i = 0; i < m->count; i++)
            assert_ptr_equal(items[i], item_at(m, i));
    } else if (choice < 8) {
        assert_int_equal(clq_contains(m->q, wanted), index_matching(m, is_same, wanted) < m->count);
    } else if (choice < 12) {
        assert_ptr_equal(clq_find(m->q, is_multiple, wanted),
                         item_at(m, index_matching(m, is_multiple, wanted)));
    } else {
        assert_ptr_equal(clq_peek(m->q), item_at(m, 0));
        assert_int_equal(clq_is_empty(m->q), m->count == 0);
    }
}

static bool look_ahead(const struct model *m, struct model_iterator *iterator)
{
    if (!iterator->promised.item && !iterator->ended) {
        size_t index = index_from_stamp(m, iterator->stamp + 1);
        iterator->ended = index == m->count;
        if (!iterator->ended)
            iterator->promised = m->entries[index];
    }
    return !iterator->ended;
}

static void iterator_next(struct model *m, struct model_iterator *iterator)
{
    if (look_ahead(m, iterator))
        iterator->stamp = iterator->promised.stamp;
    assert_ptr_equal(clq_iter_next(iterator->it), iterator->promised.item);
    iterator->promised = (struct entry){0};
}

static void iterator_remove(struct model *m, const struct model_iterator *iterator)
{
    size_t index = index_from_stamp(m, iterator->stamp);
    bool queued = index < m->count && m->entries[index].stamp == iterator->stamp;
    assert_int_equal(clq_iter_remove(iterator->it), queued);
    if (queued)
        take_at(m, index);
}

static void step_iterate(struct model *m)
{
    struct model_iterator *iterator = &m->iterators[roll(m, ITERATORS)];
    if (!iterator->it || roll(m, iterator->ended ? 2 : 50) == 0) {
        clq_iter_close(iterator->it);
        *iterator = (struct model_iterator){.it = open_iterator(m->q)};
    } else if (roll(m, 3) == 0) {
        iterator_remove(m, iterator);
    } else if (roll(m, 3) == 0) {
        assert_int_equal(clq_iter_has_next(iterator->it), look_ahead(m, iterator));
    } else {
        for (size_t steps = 1 + roll(m, 8); steps > 0; steps--)
            iterator_next(m, iterator);
    }
}

/* The queue goes through spells of growing and of shrinking. Odd seeds have a dispose function. */
static void follow_model(struct fixture *f, uint64_t seed)
{
    static void (*const steps[])(struct model *) = {step_offer,  step_offer,   step_remove,
                                                    step_look,   step_iterate, step_take,
                                                    step_remove, step_take,    step_take};
    static struct model m;
    fixture_renew_disposing(f, seed % 2 ? note_disposal : NULL, &m);
    m = (struct model){.q = f->q, .max_items = f->options.max_items, .random = random_from(seed)};
    for (size_t step = 0; step < scaled(5000); step++) {
        steps[roll(&m, step / 300 % 2 ? COUNT_OF(steps) : 6)](&m);
        /* Counting tidies the list as it goes, so some seeds leave long runs of calls uncounted. */
        if (seed < 2 || step % 50 == 0)
            assert_int_equal(clq_size(f->q), m.count);
    }
    for (size_t i = 0; i < ITERATORS; i++)
        clq_iter_close(m.iterators[i].it);
    drop_matching(&m, is_anything, NULL);
    fixture_destroy(f);
    if (seed % 2)
        assert_int_equal(m.undisposed, 0);
}

static void random_calls_agree_with_an_array(struct fixture *f)
{
    for (uint64_t seed = 0; seed < 4; seed++)
        follow_model(f, seed);
}

static void they_agree_under_a_limit(struct fixture *f)
{
    static const size_t limits[] = {1, 5, 16, 100};
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        f->options.max_items = limits[i];
        f->options.prefer = i < 2 ? CLQ_PREFER_THROUGHPUT : CLQ_PREFER_LATENCY;
        follow_model(f, i);
    }
    f->options.prefer = CLQ_PREFER_THROUGHPUT;
}

static void they_agree_at_other_capacities_too(struct fixture *f)
{
    static const uint32_t capacities[] = {3, 7, 64, 1000};
    for (size_t i = 0; i < COUNT_OF(capacities); i++) {
        f->options.node_capacity = capacities[i];
        f->options.max_items = 0;
        random_calls_agree_with_an_array(f);
        they_agree_under_a_limit(f);
    }
}

static const struct claim claims[] = {
    CLAIM(random_calls_agree_with_an_array),
    CLAIM(they_agree_under_a_limit),
    CLAIM_ON(each_backend, they_agree_at_other_capacities_too),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
