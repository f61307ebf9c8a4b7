/* Who owns an item: dispose, retire, and the safety of items under inspection. */
#include "tests/support/claims.h"
#include "tests/support/player.h"

#include <string.h>

/* How often each small number has been disposed of. */
static size_t disposals[16];

static void count_disposal(void *item, void *context)
{
    require(context == disposals && number_of(item) < COUNT_OF(disposals));
    disposals[number_of(item)]++;
}

static void start_with_range(struct fixture *f, size_t last)
{
    memset(disposals, 0, sizeof disposals);
    fixture_renew_disposing(f, count_disposal, disposals);
    offer_range(f->q, 1, last);
}

/* The counts for the items 1, 2, 3 and so on. */
#define assert_disposals(...)                                                                      \
    assert_memory_equal(disposals, ((size_t[COUNT_OF(disposals)]){0, __VA_ARGS__}),                \
                        sizeof disposals)

static void dropped_items_are_disposed_of_once(struct fixture *f)
{
    start_with_range(f, 4);
    clq_remove_if(f->q, is_multiple, item(2));
    assert_disposals(0, 1, 0, 1);
    clq_clear(f->q);
    assert_disposals(1, 1, 1, 1);
    offer_each(f->q, NUMBERS(5, 6, 5));
    fixture_destroy(f);
    assert_disposals(1, 1, 1, 1, 2, 1);
}

static void taken_and_refused_items_are_not_disposed_of(struct fixture *f)
{
    void *taken;
    start_with_range(f, 7);
    clq_iter *it = open_iterator(f->q);
    assert_true(clq_iter_next(it) && clq_iter_remove(it));
    clq_iter_close(it);
    assert_true(clq_poll(f->q) && clq_poll_if(f->q, is_anything, NULL));
    assert_true(clq_remove(f->q, item(7)) && clq_remove_first(f->q, is_anything, NULL));
    assert_true(clq_drain(f->q, &taken, 1) && clq_take(f->q, &taken, 0) == CLQ_OK);
    clq_close(f->q);
    assert_status(clq_offer(f->q, item(8)), CLQ_ERR_CLOSED);
    fixture_destroy(f);
    assert_disposals(0);
}

static void retire_needs_a_dispose_function_and_an_item(struct fixture *f)
{
    assert_status(clq_retire(f->q, item(1)), CLQ_ERR_OPTION);
    start_with_range(f, 0);
    assert_status(clq_retire(f->q, NULL), CLQ_ERR_ITEM);
    assert_disposals(0);
}

static void an_item_that_nobody_inspects_is_disposed_of_at_once(struct fixture *f)
{
    start_with_range(f, 2);
    clq_iter *it = open_iterator(f->q);
    iterate_range(it, 1, 2);
    meter_refuse_all(&f->meter);
    assert_ok(clq_retire(f->q, clq_poll(f->q)));
    assert_disposals(1);
    clq_iter_close(it);
}

static void an_iterators_item_is_kept_until_it_moves_on(struct fixture *f)
{
    start_with_range(f, 3);
    clq_iter *it = open_iterator(f->q);
    iterate_range(it, 1, 1);
    assert_ok(clq_retire(f->q, clq_poll(f->q)));
    clq_trim(f->q);
    assert_disposals(0);
    iterate_range(it, 2, 2);
    assert_disposals(1);
    assert_int_equal(clq_clear(f->q), 2);
    assert_disposals(1, 0, 1);
    clq_iter_close(it);
    assert_disposals(1, 1, 1);
}

static void has_next_keeps_both_the_current_item_and_the_next(struct fixture *f)
{
    start_with_range(f, 4);
    clq_iter *it = open_iterator(f->q);
    iterate_range(it, 1, 1);
    assert_true(clq_iter_has_next(it));
    assert_int_equal(clq_clear(f->q), 4);
    assert_disposals(0, 0, 1, 1);
    iterate_range(it, 2, 2);
    assert_disposals(1, 0, 1, 1);
    clq_iter_close(it);
    assert_disposals(1, 1, 1, 1);
}

static void closing_lets_go_of_an_item_that_was_only_promised(struct fixture *f)
{
    start_with_range(f, 1);
    clq_iter *it = open_iterator(f->q);
    assert_true(clq_iter_has_next(it));
    clq_clear(f->q);
    assert_disposals(0);
    clq_iter_close(it);
    assert_disposals(1);
}

static void an_item_is_kept_until_its_last_inspector_has_gone(struct fixture *f)
{
    clq_iter *its[200];
    start_with_range(f, 1);
    for (size_t i = 0; i < COUNT_OF(its); i++) {
        its[i] = open_iterator(f->q);
        iterate_range(its[i], 1, 1);
    }
    clq_clear(f->q);
    for (size_t turn = 0; turn < COUNT_OF(its); turn++) {
        assert_disposals(0);
        clq_iter_close(its[turn * 7 % COUNT_OF(its)]);
    }
    assert_disposals(1);
}

static void an_item_queued_twice_is_disposed_of_twice_after_inspection(struct fixture *f)
{
    start_with_range(f, 1);
    offer_range(f->q, 1, 1);
    clq_iter *it = open_iterator(f->q);
    iterate_range(it, 1, 1);
    assert_int_equal(clq_clear(f->q), 2);
    assert_disposals(0);
    clq_iter_close(it);
    assert_disposals(2);
}

static bool retire_while_matching(void *item, void *q)
{
    require(clq_remove(q, item) && clq_retire(q, item) == CLQ_OK);
    require(disposals[number_of(item)] == 0);
    return true;
}

static void an_item_is_kept_while_a_match_function_looks_at_it(struct fixture *f)
{
    start_with_range(f, 2);
    assert_item(clq_find(f->q, retire_while_matching, f->q), 1);
    assert_null(clq_poll_if(f->q, retire_while_matching, f->q));
    offer_range(f->q, 3, 4);
    assert_null(clq_remove_first(f->q, retire_while_matching, f->q));
    offer_range(f->q, 5, 6);
    assert_int_equal(clq_remove_if(f->q, retire_while_matching, f->q), 0);
    assert_disposals(1, 1, 1, 1, 1, 1);
}

static void play_role(void *context, size_t id)
{
    static move *const roles[] = {move_offer,  move_offer,   move_take,    move_remove,
                                  move_remove, move_iterate, move_iterate, move_look};
    struct player player = player_like(context, id);
    for (size_t turn = 0; turn < scaled(4000); turn++) {
        /* Whoever has the core alone for a while still finds something to race for. */
        if (turn % 4 == 0)
            move_offer(&player);
        roles[id % COUNT_OF(roles)](&player);
    }
}

static void racing_takers_removers_and_iterators_account_for_each_item(struct fixture *f)
{
    struct ledger ledger = {0};
    fixture_renew_disposing(f, parcel_dispose, &ledger);
    run_threads(8, play_role, &(struct player){.q = f->q, .ledger = &ledger});
    require(clq_size(f->q) == (size_t)ledger_outstanding(&ledger));
    fixture_destroy(f);
    assert_true(ledger_balances(&ledger));
}

static void dispose_and_offer_the_next(void *dropped, void *f)
{
    count_disposal(dropped, disposals);
    if (number_of(dropped) < 4)
        require(clq_offer(((struct fixture *)f)->q, item(number_of(dropped) + 1)) == CLQ_OK);
}

static void destroy_disposes_of_what_dispose_offers(struct fixture *f)
{
    memset(disposals, 0, sizeof disposals);
    fixture_renew_disposing(f, dispose_and_offer_the_next, f);
    offer_range(f->q, 1, 1);
    fixture_destroy(f);
    assert_disposals(1, 1, 1, 1);
}

static const struct claim claims[] = {
    CLAIM(racing_takers_removers_and_iterators_account_for_each_item),
    CLAIM(dropped_items_are_disposed_of_once),
    CLAIM(taken_and_refused_items_are_not_disposed_of),
    CLAIM(retire_needs_a_dispose_function_and_an_item),
    CLAIM(an_item_that_nobody_inspects_is_disposed_of_at_once),
    CLAIM(an_iterators_item_is_kept_until_it_moves_on),
    CLAIM(has_next_keeps_both_the_current_item_and_the_next),
    CLAIM(closing_lets_go_of_an_item_that_was_only_promised),
    CLAIM(an_item_is_kept_until_its_last_inspector_has_gone),
    CLAIM(an_item_queued_twice_is_disposed_of_twice_after_inspection),
    CLAIM(an_item_is_kept_while_a_match_function_looks_at_it),
    CLAIM(destroy_disposes_of_what_dispose_offers),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
