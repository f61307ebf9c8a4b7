/* Iterators, and what they see while the queue changes around them. */
#include "tests/support/claims.h"

static clq_iter *iterator_at(clq_queue *q, size_t number)
{
    clq_iter *it = open_iterator(q);
    iterate_range(it, 1, number);
    return it;
}

static void finish(clq_iter *it)
{
    assert_null(clq_iter_next(it));
    clq_iter_close(it);
}

static void an_iterator_shows_every_item_in_order_and_takes_none(struct fixture *f)
{
    finish(open_iterator(f->q));
    offer_range(f->q, 1, 2500);
    finish(iterator_at(f->q, 2500));
    poll_range(f->q, 1, 2500);
}

static void an_iterator_that_has_ended_stays_ended(struct fixture *f)
{
    offer_range(f->q, 1, 1);
    clq_iter *it = iterator_at(f->q, 1);
    assert_null(clq_iter_next(it));
    offer_range(f->q, 2, 2);
    finish(it);
}

static void remove_needs_an_item_and_works_once(struct fixture *f)
{
    offer_range(f->q, 1, 3);
    clq_iter *it = open_iterator(f->q);
    assert_false(clq_iter_remove(it));
    iterate_range(it, 1, 2);
    assert_true(clq_iter_remove(it));
    assert_false(clq_iter_remove(it));
    iterate_range(it, 3, 3);
    finish(it);
    assert_holds(f->q, 1, 3);
}

static void the_last_item_can_be_removed_before_or_after_the_end(struct fixture *f)
{
    for (size_t round = 0; round < 40; round++) {
        size_t last = 1 + round / 2;
        offer_range(f->q, 1, last);
        clq_iter *it = iterator_at(f->q, last);
        if (round % 2)
            assert_null(clq_iter_next(it));
        assert_true(clq_iter_remove(it));
        assert_false(clq_iter_remove(it));
        finish(it);
        poll_range(f->q, 1, last - 1);
        assert_true(clq_is_empty(f->q));
    }
}

static void remove_takes_the_entry_shown_and_not_its_twin(struct fixture *f)
{
    offer_each(f->q, NUMBERS(1, 2, 1, 3));
    clq_iter *it = iterator_at(f->q, 2);
    assert_item(clq_iter_next(it), 1);
    assert_true(clq_iter_remove(it));
    clq_iter_close(it);
    assert_holds(f->q, 1, 2, 3);
}

static void remove_is_false_once_another_has_taken_the_entry(struct fixture *f)
{
    offer_each(f->q, NUMBERS(1, 1));
    clq_iter *it = iterator_at(f->q, 1);
    for (size_t lap = 0; lap < 5000; lap++)
        assert_ok(clq_offer(f->q, clq_poll(f->q)));
    assert_false(clq_iter_remove(it));
    clq_iter_close(it);
    assert_holds(f->q, 1, 1);
}

static void an_iterator_can_empty_the_queue(struct fixture *f)
{
    offer_range(f->q, 1, 100);
    clq_iter *it = open_iterator(f->q);
    for (size_t number = 1; number <= 100; number++) {
        iterate_range(it, number, number);
        assert_true(clq_iter_remove(it));
    }
    finish(it);
    assert_true(clq_is_empty(f->q));
}

static void an_iterator_that_the_head_overtakes_resumes_at_the_front(struct fixture *f)
{
    offer_range(f->q, 1, 300);
    clq_iter *it = iterator_at(f->q, 5);
    poll_range(f->q, 1, 200);
    clq_trim(f->q);
    iterate_range(it, 201, 300);
    finish(it);
}

/* With trim, the iterator's successors are freed: holding one node does not protect the next. */
static void an_iterator_whose_node_is_unlinked_repeats_and_misses_nothing(struct fixture *f)
{
    offer_range(f->q, 1, 300);
    clq_iter *it = iterator_at(f->q, 40);
    remove_range(f->q, 10, 270);
    clq_trim(f->q);
    iterate_range(it, 271, 300);
    finish(it);
}

static void an_iterator_whose_node_is_reused_repeats_and_misses_nothing(struct fixture *f)
{
    offer_range(f->q, 1, 1500);
    clq_iter *it = iterator_at(f->q, 1100);
    offer_range(f->q, 1501, 3200);
    remove_range(f->q, 3, 3100);
    offer_range(f->q, 3201, 7000);
    iterate_range(it, 3101, 7000);
    finish(it);
}

static void hundreds_of_iterators_keep_their_own_places(struct fixture *f)
{
    enum { COUNT = 300, STRIDE = 7 };
    clq_iter *its[COUNT];
    offer_range(f->q, 1, COUNT + 1);
    for (size_t i = 0; i < COUNT; i++)
        its[i] = iterator_at(f->q, i);
    poll_range(f->q, 1, COUNT / 2);
    clq_trim(f->q);
    for (size_t turn = 0; turn < COUNT; turn++) {
        size_t i = turn * STRIDE % COUNT;
        assert_item(clq_iter_next(its[i]), (i > COUNT / 2 ? i : COUNT / 2) + 1);
        clq_iter_close(its[i]);
    }
}

static void has_next_may_be_repeated_and_moves_nothing(struct fixture *f)
{
    offer_range(f->q, 1, 100);
    clq_iter *it = open_iterator(f->q);
    for (size_t number = 1; number <= 100; number++) {
        for (size_t repeats = number % 3; repeats > 0; repeats--)
            assert_true(clq_iter_has_next(it));
        iterate_range(it, number, number);
    }
    assert_false(clq_iter_has_next(it));
    offer_range(f->q, 101, 101);
    assert_false(clq_iter_has_next(it));
    finish(it);
}

static void remove_after_has_next_takes_the_current_item(struct fixture *f)
{
    offer_range(f->q, 1, 99);
    clq_iter *it = open_iterator(f->q);
    assert_true(clq_iter_has_next(it));
    assert_false(clq_iter_remove(it));
    for (size_t number = 1; number <= 99; number++) {
        iterate_range(it, number, number);
        assert_int_equal(clq_iter_has_next(it), number < 99);
        assert_true(number % 33 == 2 || clq_iter_remove(it));
    }
    finish(it);
    assert_holds(f->q, 2, 35, 68);
}

static void the_item_that_has_next_promised_comes_even_if_it_is_gone(struct fixture *f)
{
    offer_range(f->q, 1, 300);
    clq_iter *it = iterator_at(f->q, 5);
    assert_true(clq_iter_has_next(it));
    poll_range(f->q, 1, 200);
    clq_trim(f->q);
    assert_false(clq_iter_remove(it));
    iterate_range(it, 6, 6);
    assert_false(clq_iter_remove(it));
    iterate_range(it, 201, 300);
    finish(it);
}

enum { BATON_RUNNERS = 12 };

struct baton {
    clq_queue *q;
    clq_iter *it;
    size_t leg;
};

/* Each leg is run by a thread that then exits. Between legs, the current item is taken. */
static void run_a_leg(void *context, size_t index)
{
    (void)index;
    struct baton *baton = context;
    if (baton->leg == 0)
        baton->it = open_iterator(baton->q);
    iterate_range(baton->it, 10 * baton->leg + 1, 10 * baton->leg + 9);
    require(clq_iter_remove(baton->it));
    iterate_range(baton->it, 10 * baton->leg + 10, 10 * baton->leg + 10);
    if (baton->leg % 2)
        require(clq_iter_has_next(baton->it));
    if (baton->leg == BATON_RUNNERS)
        clq_iter_close(baton->it);
}

static void an_iterator_passes_from_thread_to_thread(struct fixture *f)
{
    atomic_size_t disposed = 0;
    fixture_renew_disposing(f, dispose_by_counting, &disposed);
    offer_range(f->q, 1, 1000);
    for (struct baton baton = {.q = f->q}; baton.leg <= BATON_RUNNERS; baton.leg++) {
        run_threads(1, run_a_leg, &baton);
        poll_range(f->q, 10 * baton.leg + 1, 10 * baton.leg + 8);
        require(clq_retire(f->q, clq_poll(f->q)) == CLQ_OK);
        require(disposed == baton.leg + (baton.leg == BATON_RUNNERS));
        clq_trim(f->q);
    }
    fixture_trim_fully(f);
    fixture_destroy(f);
}

/* Odd numbers stay for good. Even ones come and go among them. */
enum { STAYERS = 200 };

static void churn(void *q, size_t index)
{
    for (size_t number = 2 + 2 * index; number < (size_t)2 * STAYERS; number += 4) {
        remove_range(q, number, number);
        for (size_t round = 0; round < scaled(40); round++) {
            offer_range(q, number, number);
            remove_range(q, number, number);
        }
    }
}

static void watch_stayers(clq_queue *q)
{
    for (size_t round = 0; round < scaled(400); round++) {
        clq_iter *it = open_iterator(q);
        size_t expected = 1;
        for (void *seen; (seen = clq_iter_next(it));)
            if (number_of(seen) % 2) {
                require(number_of(seen) == expected);
                expected += 2;
            }
        require(expected == 2 * STAYERS + 1);
        clq_iter_close(it);
    }
}

static void churn_or_watch(void *q, size_t index)
{
    if (index < 2)
        churn(q, index);
    else
        watch_stayers(q);
}

static void an_entry_that_stays_is_seen_once_whatever_others_do(struct fixture *f)
{
    offer_range(f->q, 1, 2 * STAYERS - 1);
    run_threads(4, churn_or_watch, f->q);
    assert_int_equal(clq_size(f->q), STAYERS);
}

/* has_next has left each node by the time that its last item is removed. */
static void an_iterator_that_looks_ahead_leaves_few_emptied_nodes_linked(struct fixture *f)
{
    offer_range(f->q, 1, 1);
    clq_iter *it = open_iterator(f->q);
    for (size_t number = 1; number <= 30000; number++) {
        offer_range(f->q, number + 1, number + 1);
        require(clq_iter_next(it) == item(number) && clq_iter_has_next(it) && clq_iter_remove(it));
    }
    assert_in_range(stats_of(f->q).linked_nodes, 1, 12);
    clq_iter_close(it);
    assert_holds(f->q, 30001);
}

static const struct claim claims[] = {
    CLAIM(an_iterator_shows_every_item_in_order_and_takes_none),
    CLAIM(an_iterator_that_has_ended_stays_ended),
    CLAIM(remove_needs_an_item_and_works_once),
    CLAIM(the_last_item_can_be_removed_before_or_after_the_end),
    CLAIM(remove_takes_the_entry_shown_and_not_its_twin),
    CLAIM(remove_is_false_once_another_has_taken_the_entry),
    CLAIM(an_iterator_can_empty_the_queue),
    CLAIM(an_iterator_that_the_head_overtakes_resumes_at_the_front),
    CLAIM(an_iterator_whose_node_is_unlinked_repeats_and_misses_nothing),
    CLAIM(an_iterator_whose_node_is_reused_repeats_and_misses_nothing),
    CLAIM(hundreds_of_iterators_keep_their_own_places),
    CLAIM(has_next_may_be_repeated_and_moves_nothing),
    CLAIM(remove_after_has_next_takes_the_current_item),
    CLAIM(the_item_that_has_next_promised_comes_even_if_it_is_gone),
    CLAIM_ON(built_in, an_iterator_passes_from_thread_to_thread),
    CLAIM(an_entry_that_stays_is_seen_once_whatever_others_do),
    CLAIM(an_iterator_that_looks_ahead_leaves_few_emptied_nodes_linked),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
