/* A host and its plugin that each link the static library, and pass queues to each other. */
#include "tests/host/plugin.h"
#include "tests/support/claims.h"
#include "tests/support/parcel.h"

static const struct copy host = THIS_COPY;

static const struct copy *copy_at(size_t index)
{
    require(plugin_copy()->offer != host.offer);
    return index % 2 ? plugin_copy() : &host;
}

/* Both copies are new, so whatever each numbers its queues by comes out the same. */
static void an_offer_lands_in_the_queue_that_it_names(struct fixture *f)
{
    clq_queue *queues[2] = {f->q};
    assert_ok(copy_at(1)->create_with(&queues[1], &f->options));
    for (size_t number = 1; number <= 4000; number++)
        assert_ok(copy_at(number / 2)->offer(queues[number % 2], item(number)));
    for (size_t number = 1; number <= 4000; number++)
        assert_item(copy_at(number / 6)->poll(queues[number % 2]), number);
    assert_true(clq_is_empty(queues[0]) && clq_is_empty(queues[1]));
    copy_at(1)->destroy(queues[1]);
}

static void a_queue_at_the_address_of_one_that_the_other_copy_destroyed_is_new(struct fixture *f)
{
    for (size_t round = 0; round < 64; round++) {
        clq_queue *q;
        assert_ok(copy_at(round / 16)->create_with(&q, &f->options));
        assert_ok(copy_at(round / 8)->offer(q, item(round + 1)));
        assert_ok(copy_at(round / 8)->offer(q, f));
        assert_item(copy_at(round / 4)->poll(q), round + 1);
        copy_at(round)->destroy(q);
    }
}

struct exchange {
    clq_queue *q;
    struct ledger ledger;
};

static void send_or_receive(void *context, size_t index)
{
    struct exchange *exchange = context;
    const struct copy *copy = copy_at(index);
    for (size_t serial = 1; serial <= scaled(10000); serial++) {
        void *parcel;
        if (index < 2)
            require(!copy->offer(exchange->q, parcel_make(&exchange->ledger, index, serial)));
        else
            require(!copy->take(exchange->q, &parcel, PATIENCE) &&
                    !copy->retire(exchange->q, parcel));
    }
}

static void threads_of_both_copies_share_a_queue(struct fixture *f)
{
    struct exchange exchange = {0};
    fixture_renew_disposing(f, parcel_dispose, &exchange.ledger);
    exchange.q = f->q;
    run_threads(4, send_or_receive, &exchange);
    assert_true(ledger_balances(&exchange.ledger));
    fixture_trim_fully(f);
}

static void one_copy_keeps_what_the_other_inspects(struct fixture *f)
{
    atomic_size_t disposed = 0;
    fixture_renew_disposing(f, dispose_by_counting, &disposed);
    offer_range(f->q, 1, 1);
    clq_iter *it = open_iterator(f->q);
    iterate_range(it, 1, 1);
    assert_ok(copy_at(1)->retire(f->q, copy_at(1)->poll(f->q)));
    assert_int_equal(disposed, 0);
    clq_iter_close(it);
    assert_int_equal(disposed, 1);
}

/*
 * The host has had the handle, and given it back, by the time that the plugin takes and keeps it.
 */
static void leave_a_handle_in_each_copy(void *q, size_t index)
{
    (void)index;
    clq_iter *it = open_iterator(q);
    clq_is_empty(q);
    clq_iter_close(it);
    require(copy_at(1)->offer(q, item(1)) == CLQ_OK && copy_at(1)->poll(q));
}

static void an_exiting_thread_gives_each_copys_handles_back_once(struct fixture *f)
{
    for (size_t round = 0; round < scaled(100); round++)
        run_threads(4, leave_a_handle_in_each_copy, f->q);
    assert_true(clq_is_empty(f->q));
}

static void a_queue_of_the_other_copy_is_refused_and_unharmed(struct fixture *f)
{
    clq_queue *own;
    offer_range(f->q, 1, 1);
    assert_status(copy_at(1)->offer(f->q, item(2)), CLQ_ERR_OPTION);
    assert_ok(copy_at(1)->create_with(&own, &f->options));
    assert_status(copy_at(1)->offer(f->q, item(2)), CLQ_ERR_OPTION);
    assert_status(clq_offer(own, item(3)), CLQ_ERR_OPTION);
    assert_null(copy_at(1)->poll(f->q));
    assert_null(copy_at(1)->poll(own));
    assert_holds(f->q, 1);
    copy_at(1)->destroy(own);
}

/* On 32 bits each copy has marks of its own, and on the POSIX platform futexes of its own. */
static bool if_shared(struct variant variant)
{
    (void)variant;
    return UINTPTR_MAX > UINT32_MAX && !ON_POSIX_PLATFORM;
}

static bool if_apart(struct variant variant)
{
    return !if_shared(variant);
}

static const struct claim claims[] = {
    CLAIM_ON(if_shared, an_offer_lands_in_the_queue_that_it_names),
    CLAIM_ON(if_shared, a_queue_at_the_address_of_one_that_the_other_copy_destroyed_is_new),
    CLAIM_ON(if_shared, threads_of_both_copies_share_a_queue),
    CLAIM_ON(if_shared, one_copy_keeps_what_the_other_inspects),
    CLAIM_ON(if_shared, an_exiting_thread_gives_each_copys_handles_back_once),
    CLAIM_ON(if_apart, a_queue_of_the_other_copy_is_refused_and_unharmed),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
