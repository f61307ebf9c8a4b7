/* Match functions, dispose functions and allocators that call back into the library. */
#include "tests/support/claims.h"

static bool offer_another(void *item, void *q)
{
    require(clq_offer(q, item) == CLQ_OK);
    return true;
}

static void remove_if_is_not_kept_running_by_new_items(struct fixture *f)
{
    offer_range(f->q, 1, 50);
    assert_int_equal(clq_remove_if(f->q, offer_another, f->q), 50);
    poll_range(f->q, 1, 50);
}

static bool steal_the_first_item(void *seen, void *q)
{
    return seen == item(1) && clq_poll(q) == seen;
}

static void poll_if_never_takes_an_item_in_place_of_the_one_that_matched(struct fixture *f)
{
    offer_range(f->q, 1, 2);
    assert_null(clq_poll_if(f->q, steal_the_first_item, f->q));
    assert_holds(f->q, 2);
}

struct saboteur {
    clq_queue *q;
    size_t expected;
};

/* Frees or reuses the nodes under and ahead of the search that calls it. */
static bool remove_the_next_hundred(void *seen, void *context)
{
    struct saboteur *saboteur = context;
    require(number_of(seen) == saboteur->expected);
    if (saboteur->expected > 1) {
        remove_range(saboteur->q, saboteur->expected, saboteur->expected + 99);
        clq_trim(saboteur->q);
        offer_range(saboteur->q, saboteur->expected + 200, saboteur->expected + 299);
        saboteur->expected += 99;
    }
    return ++saboteur->expected > 3000;
}

static void a_search_survives_a_match_function_that_unlinks_its_node(struct fixture *f)
{
    offer_range(f->q, 1, 201);
    assert_item(clq_find(f->q, remove_the_next_hundred, &(struct saboteur){f->q, 1}), 2902);
}

enum { DEPTH = 100 };

/* The search that has been shown n starts one for n + 1, and the innermost takes everything. */
static bool search_deeper(void *seen, void *context)
{
    struct saboteur *search = context;
    if (number_of(seen) != search->expected)
        return false;
    if (search->expected == DEPTH)
        poll_range(search->q, 1, DEPTH);
    else
        clq_find(search->q, search_deeper, &(struct saboteur){search->q, search->expected + 1});
    clq_trim(search->q);
    return false;
}

static void searches_nest_deeply(struct fixture *f)
{
    offer_range(f->q, 1, DEPTH + 1);
    assert_null(clq_find(f->q, search_deeper, &(struct saboteur){f->q, 1}));
    assert_holds(f->q, DEPTH + 1);
}

static void pass_to_queue(void *item, void *q)
{
    offer_another(item, q);
}

static void dispose_may_offer_to_another_queue(struct fixture *f)
{
    clq_queue *bin = f->q;
    f->options.dispose = pass_to_queue;
    f->options.dispose_context = bin;
    clq_queue *q = fixture_create(f);
    offer_range(q, 1, 100);
    assert_ok(clq_retire(q, clq_poll(q)));
    clq_clear(q);
    offer_range(q, 101, 200);
    clq_destroy(q);
    poll_range(bin, 1, 200);
}

static void destroy_queue(void *q, void *destroyed)
{
    clq_destroy(q);
    ++*(size_t *)destroyed;
}

static void dispose_may_destroy_another_queue(struct fixture *f)
{
    size_t destroyed = 0;
    fixture_renew_disposing(f, destroy_queue, &destroyed);
    f->options.dispose = NULL;
    for (size_t i = 0; i < 10; i++) {
        clq_queue *inner = fixture_create(f);
        pass_through(inner, 50);
        require(clq_offer(f->q, inner) == CLQ_OK);
    }
    fixture_destroy(f);
    assert_int_equal(destroyed, 10);
}

static void log_to_queue(void *q)
{
    offer_each(q, NUMBERS(1, 2));
    require(clq_poll(q));
}

static void an_allocator_may_use_another_queue(struct fixture *f)
{
    clq_queue *log;
    clq_options options = variant_options(f->variant);
    assert_ok(clq_create_with(&log, &options));
    fixture_destroy(f);
    f->meter = (struct meter){.on_allocate = log_to_queue, .on_release = log_to_queue};
    f->meter.hook_context = log;

    fixture_renew(f);
    offer_range(f->q, 1, 5000);
    assert_ok(offer_batch(f->q, 5001, 6000));
    poll_range(f->q, 1, 6000);
    await((clq_trim(f->q), f->meter.releases > 0 || !all_but_tagged(f->variant)));
    fixture_destroy(f);
    assert_int_equal(clq_size(log), f->meter.requests + f->meter.releases);
    clq_destroy(log);
}

/* Fills the very node that the interrupted offer wanted to follow, and then empties the queue. */
static void overtake_once(void *context)
{
    struct fixture *f = context;
    f->meter.on_allocate = NULL;
    clq_clear(f->q);
    pass_through(f->q, 3000);
    offer_range(f->q, 1, 1);
}

static void an_allocator_may_use_the_queue_that_called_it(struct fixture *f)
{
    f->meter.hook_context = f;
    f->meter.on_allocate = overtake_once;
    while (f->meter.on_allocate)
        offer_range(f->q, 2, 2);
    assert_holds(f->q, 1, 2);
}

static void create_and_destroy(void *fixture)
{
    struct fixture *f = fixture;
    clq_queue *q;
    require(clq_create(&q, f->variant.backend == CLQ_BACKEND_RCU ? CLQ_BACKEND_RCU
                                                                 : CLQ_BACKEND_HAZARD) == CLQ_OK);
    clq_destroy(q);
}

/* On rcu, release runs on the worker thread. */
static void an_allocator_may_create_and_destroy_queues(struct fixture *f)
{
    f->meter.hook_context = f;
    f->meter.on_release = create_and_destroy;
    offer_range(f->q, 1, 3000);
    poll_range(f->q, 1, 3000);
    fixture_settle(f);
    fixture_destroy(f);
    assert_true(f->meter.releases > 1);
}

static const struct claim claims[] = {
    CLAIM(remove_if_is_not_kept_running_by_new_items),
    CLAIM(poll_if_never_takes_an_item_in_place_of_the_one_that_matched),
    CLAIM(a_search_survives_a_match_function_that_unlinks_its_node),
    CLAIM(searches_nest_deeply),
    CLAIM(dispose_may_offer_to_another_queue),
    CLAIM(dispose_may_destroy_another_queue),
    CLAIM(an_allocator_may_create_and_destroy_queues),
    CLAIM(an_allocator_may_use_another_queue),
    CLAIM(an_allocator_may_use_the_queue_that_called_it),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
