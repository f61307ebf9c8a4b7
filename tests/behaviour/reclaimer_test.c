/* The table through which a program plugs in its own scheme. */
#include "tests/behaviour/pointer_scheme.h"
#include "tests/support/claims.h"
#include "tests/support/player.h"
#include "tests/support/traffic.h"

static struct pointer_scheme scheme = POINTER_SCHEME_INIT;
static clq_reclaimer table;

/* The claims bring their own backend, so the variant gives only the capacity. */
static bool each_capacity(struct variant variant)
{
    return variant.backend == CLQ_BACKEND_HAZARD;
}

static void choose_scheme(struct fixture *f)
{
    fixture_destroy(f);
    scheme.retired = scheme.detached = 0;
    table = pointer_scheme_table(&scheme);
    f->options.backend = CLQ_BACKEND_CUSTOM;
    f->options.reclaimer = &table;
}

static void start_on_scheme(struct fixture *f)
{
    choose_scheme(f);
    fixture_renew(f);
}

static void assert_refused(struct fixture *f, clq_status status)
{
    assert_status(clq_create_with(&f->q, &f->options), status);
    assert_null(f->q);
    assert_int_equal(scheme.detached, 0);
    choose_scheme(f);
}

static void an_incomplete_table_is_refused(struct fixture *f)
{
    choose_scheme(f);
    table.enter = NULL;
    assert_refused(f, CLQ_ERR_OPTION);
    table.leave = NULL;
    assert_refused(f, CLQ_ERR_OPTION);
    table.retire = NULL;
    assert_refused(f, CLQ_ERR_OPTION);
    table.detach = NULL;
    assert_refused(f, CLQ_ERR_OPTION);
    table.struct_size = offsetof(clq_reclaimer, retire);
    assert_refused(f, CLQ_ERR_OPTION);
    table.struct_size = SIZE_MAX;
    assert_refused(f, CLQ_ERR_OPTION);
}

static void a_table_and_the_custom_backend_go_together(struct fixture *f)
{
    choose_scheme(f);
    f->options.reclaimer = NULL;
    assert_refused(f, CLQ_ERR_OPTION);
    f->options.backend = CLQ_BACKEND_HAZARD;
    assert_refused(f, CLQ_ERR_OPTION);
    assert_status(clq_create(&f->q, CLQ_BACKEND_CUSTOM), CLQ_ERR_OPTION);
}

static void a_later_table_is_accepted_only_if_its_novelties_are_unused(struct fixture *f)
{
    choose_scheme(f);
    struct {
        clq_reclaimer known;
        void *novelty;
    } later = {table, f};
    later.known.struct_size = sizeof later;
    f->options.reclaimer = &later.known;
    assert_status(clq_create_with(&f->q, &f->options), CLQ_ERR_OPTION);
    later.novelty = NULL;
    assert_ok(clq_create_with(&f->q, &f->options));
}

static clq_status attach_with_status(void *status, void **domain)
{
    *domain = &scheme;
    return *(clq_status *)status;
}

static void attach_chooses_the_domain_or_fails_the_creation(struct fixture *f)
{
    static const clq_status statuses[] = {CLQ_ERR_SYSTEM, CLQ_OK};
    for (size_t i = 0; i < COUNT_OF(statuses); i++) {
        choose_scheme(f);
        table.context = (void *)&statuses[i];
        table.attach = attach_with_status;
        assert_status(clq_create_with(&f->q, &f->options), statuses[i]);
        assert_int_equal(scheme.detached, 0);
    }
    pass_through(f->q, 100);
    assert_true(scheme.retired > 0);
}

static void the_table_is_copied_and_detached_once(struct fixture *f)
{
    start_on_scheme(f);
    table = (clq_reclaimer){0};
    pass_through(f->q, 100);
    fixture_destroy(f);
    assert_int_equal(scheme.detached, 1);
}

static size_t collections;

static void count_collection(void *domain)
{
    require(domain == &scheme && !scheme.guards);
    collections++;
}

static void trim_collects_outside_any_guard(struct fixture *f)
{
    choose_scheme(f);
    table.collect = count_collection;
    fixture_renew(f);
    collections = 0;
    clq_trim(f->q);
    assert_int_equal(collections, 1);
}

static void each_unlinked_node_is_retired_once(struct fixture *f)
{
    start_on_scheme(f);
    offer_range(f->q, 1, 1000);
    size_t linked = stats_of(f->q).linked_nodes;
    remove_range(f->q, 100, 900);
    poll_range(f->q, 1, 99);
    linked -= stats_of(f->q).linked_nodes;
    assert_true(linked > 0);
    assert_int_equal(scheme.retired, linked);
}

static void a_parked_iterator_protects_only_a_few_nodes(struct fixture *f)
{
    start_on_scheme(f);
    offer_range(f->q, 1, 1000);
    clq_iter *it = open_iterator(f->q);
    iterate_range(it, 1, 20);
    poll_range(f->q, 1, 900);
    clq_trim(f->q);
    assert_in_range(stats_of(f->q).retired_nodes, 1, CLQ_RECLAIM_HOLDS);
    iterate_range(it, 901, 1000);
    clq_iter_close(it);
}

static void a_traversal_takes_a_few_steps_a_node_even_as_it_removes(struct fixture *f)
{
    start_on_scheme(f);
    offer_range(f->q, 1, 3000);
    size_t nodes = stats_of(f->q).linked_nodes;
    scheme.protections = 0;
    clq_iter *it = open_iterator(f->q);
    for (void *seen; (seen = clq_iter_next(it));)
        if (number_of(seen) % 8 > 2)
            assert_true(clq_iter_remove(it));
    clq_iter_close(it);
    assert_int_equal(clq_remove_if(f->q, is_multiple, item(2)), 3000 / 4);
    assert_in_range(scheme.protections, nodes, 6 * nodes);

    scheme.protections = 0;
    assert_false(clq_is_empty(f->q));
    assert_in_range(scheme.protections, 1, 2);
}

static void protect_keeps_traffic_safe(struct fixture *f)
{
    start_on_scheme(f);
    run_traffic(f->q, (struct traffic){4, 4, .items_each = scaled(10000)});
}

static void play_freely(void *context, size_t id)
{
    struct player player = player_like(context, id);
    for (size_t turn = 0; turn < scaled(3000); turn++)
        move_any(&player);
}

static void protect_keeps_every_other_call_safe(struct fixture *f)
{
    struct ledger ledger = {0};
    choose_scheme(f);
    fixture_renew_disposing(f, parcel_dispose, &ledger);
    run_threads(4, play_freely, &(struct player){.q = f->q, .ledger = &ledger});
    fixture_destroy(f);
    assert_true(ledger_balances(&ledger));
}

static const struct claim claims[] = {
    CLAIM_ON(the_default, an_incomplete_table_is_refused),
    CLAIM_ON(the_default, a_table_and_the_custom_backend_go_together),
    CLAIM_ON(the_default, a_later_table_is_accepted_only_if_its_novelties_are_unused),
    CLAIM_ON(each_capacity, attach_chooses_the_domain_or_fails_the_creation),
    CLAIM_ON(each_capacity, the_table_is_copied_and_detached_once),
    CLAIM_ON(each_capacity, trim_collects_outside_any_guard),
    CLAIM_ON(each_capacity, each_unlinked_node_is_retired_once),
    CLAIM_ON(each_capacity, a_parked_iterator_protects_only_a_few_nodes),
    CLAIM_ON(each_capacity, a_traversal_takes_a_few_steps_a_node_even_as_it_removes),
    CLAIM_ON(each_capacity, protect_keeps_traffic_safe),
    CLAIM_ON(each_capacity, protect_keeps_every_other_call_safe),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
