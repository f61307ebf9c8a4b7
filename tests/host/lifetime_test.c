/* Use before main begins and after it ends. A failure out there aborts the process. */
#include "tests/support/claims.h"

enum { ITEMS = 3000 };

/* Each holds the numbers up to ITEMS from one stage of the process's life to the next. */
static clq_queue *queues[VARIANTS];

static clq_queue *create_full(struct variant variant)
{
    clq_queue *q;
    clq_options options = variant_options(variant);
    require(clq_create_with(&q, &options) == CLQ_OK);
    pass_through(q, ITEMS);
    offer_range(q, 1, ITEMS);
    return q;
}

static void drain_and_destroy(clq_queue *q)
{
    poll_range(q, 1, ITEMS);
    require(clq_is_empty(q));
    clq_destroy(q);
}

static void replace_queues(void)
{
    for (size_t i = 0; i < VARIANTS; i++) {
        if (queues[i]) {
            drain_and_destroy(queues[i]);
            queues[i] = create_full(variant_at(i));
        }
    }
}

/* The handler is registered before the library's first call, so it runs after any of its own. */
__attribute__((constructor(101))) static void before_main(void)
{
    require(atexit(replace_queues) == 0);
    for (size_t i = 0; i < VARIANTS; i++)
        if (variant_is_built(variant_at(i)))
            queues[i] = create_full(variant_at(i));
}

__attribute__((destructor(101))) static void after_main(void)
{
    replace_queues();
    for (size_t i = 0; i < VARIANTS; i++)
        if (queues[i])
            drain_and_destroy(queues[i]);
}

static void queues_made_by_a_constructor_work_in_main_and_at_exit(struct fixture *f)
{
    assert_int_equal(clq_size(queues[0]), ITEMS);
    assert_int_equal(clq_backend_of(queues[0]), clq_backend_of(f->q));
    replace_queues();
    assert_int_equal(atexit(replace_queues), 0);
}

static const struct claim claims[] = {
    CLAIM_ON(the_default, queues_made_by_a_constructor_work_in_main_and_at_exit),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
