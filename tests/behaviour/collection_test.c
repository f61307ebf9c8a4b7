/*
 * The queue and its searches, on one thread. Beside each group of claims are the methods of Java's
 * ConcurrentLinkedQueue whose documented behaviour it pins. For the rest, see batch_test.c (addAll
 * and the copying constructor), iterator_test.c (iterator, spliterator and forEach),
 * arguments_test.c (null) and threads_test.c (sharing, and the visibility of writes).
 */
#include "tests/support/claims.h"

#include <string.h>

/* ---- add, offer, poll, remove(), peek, element, isEmpty, size ---- */

static void items_leave_in_the_order_they_came(struct fixture *f)
{
    offer_range(f->q, 1, 3000);
    poll_range(f->q, 1, 1500);
    offer_range(f->q, 3001, 4000);
    poll_range(f->q, 1501, 4000);
    assert_null(clq_poll(f->q));
}

static void an_emptied_queue_is_as_good_as_new(struct fixture *f)
{
    for (size_t count = 0; count < 40; count++) {
        offer_range(f->q, 1, count);
        poll_range(f->q, 1, count);
        assert_null(clq_poll(f->q));
        assert_null(clq_peek(f->q));
        assert_true(clq_is_empty(f->q));
    }
}

static void peek_shows_the_oldest_and_leaves_it(struct fixture *f)
{
    offer_range(f->q, 1, 20);
    for (size_t number = 1; number <= 20; number++) {
        assert_item(clq_peek(f->q), number);
        assert_item(clq_peek(f->q), number);
        assert_false(clq_is_empty(f->q));
        assert_item(clq_poll(f->q), number);
    }
}

static void size_follows_every_change(struct fixture *f)
{
    for (size_t number = 1; number <= 99; number++) {
        offer_range(f->q, number, number);
        assert_int_equal(clq_size(f->q), number);
    }
    for (size_t taken = 1; taken <= 49; taken++) {
        remove_range(f->q, 100 - taken, 100 - taken);
        poll_range(f->q, taken, taken);
        assert_int_equal(clq_size(f->q), 99 - 2 * taken);
    }
}

static void every_bit_of_an_item_is_the_users(struct fixture *f)
{
    for (size_t bit = 1; bit != 0; bit <<= 1) {
        offer_each(f->q, NUMBERS(bit, ~bit, SIZE_MAX));
        assert_true(clq_contains(f->q, item(~bit)));
        assert_holds(f->q, bit, ~bit, SIZE_MAX);
        assert_true(clq_remove(f->q, item(SIZE_MAX)));
        assert_item(clq_poll(f->q), bit);
        assert_item(clq_poll(f->q), ~bit);
    }
}

/* ---- contains, containsAll, remove(Object) ---- */

static void contains_knows_what_is_queued_now(struct fixture *f)
{
    offer_range(f->q, 1, 30);
    poll_range(f->q, 1, 10);
    remove_range(f->q, 21, 25);
    for (size_t number = 1; number <= 31; number++) {
        bool queued = (number > 10 && number <= 20) || (number > 25 && number <= 30);
        assert_int_equal(clq_contains(f->q, item(number)), queued);
    }
}

static void remove_takes_from_any_position(struct fixture *f)
{
    enum { COUNT = 14 };
    for (size_t gone = 1; gone <= COUNT; gone++) {
        offer_range(f->q, 1, COUNT);
        assert_true(clq_remove(f->q, item(gone)));
        assert_false(clq_remove(f->q, item(gone)));
        offer_range(f->q, COUNT + 1, COUNT + 1);
        poll_range(f->q, 1, gone - 1);
        poll_range(f->q, gone + 1, COUNT + 1);
    }
}

static void remove_takes_only_the_first_of_duplicates(struct fixture *f)
{
    offer_each(f->q, NUMBERS(1, 7, 2, 7, 7));
    assert_true(clq_remove(f->q, item(7)));
    assert_holds(f->q, 1, 2, 7, 7);
}

static bool has_same_text(void *text, void *wanted)
{
    return strcmp(text, wanted) == 0;
}

static void identity_is_the_default_and_a_match_function_gives_equality(struct fixture *f)
{
    static char first[] = "twin";
    static char second[] = "twin";
    char wanted[] = "twin";
    assert_ok(clq_offer_all(f->q, (void *[]){first, second}, 2));
    assert_false(clq_contains(f->q, wanted));
    assert_false(clq_remove(f->q, wanted));
    assert_ptr_equal(clq_find(f->q, has_same_text, wanted), first);
    assert_ptr_equal(clq_remove_first(f->q, has_same_text, wanted), first);
    assert_ptr_equal(clq_poll(f->q), second);
}

static void find_and_remove_first_stop_at_the_first_match(struct fixture *f)
{
    offer_range(f->q, 1, 9);
    assert_null(clq_find(f->q, is_nothing, NULL));
    assert_null(clq_remove_first(f->q, is_nothing, NULL));
    assert_item(clq_find(f->q, is_multiple, item(4)), 4);
    assert_item(clq_remove_first(f->q, is_multiple, item(4)), 4);
    assert_item(clq_find(f->q, is_multiple, item(4)), 8);
    assert_holds(f->q, 1, 2, 3, 5, 6, 7, 8, 9);
}

static void poll_if_considers_only_the_oldest(struct fixture *f)
{
    assert_null(clq_poll_if(f->q, is_anything, NULL));
    offer_range(f->q, 1, 3);
    assert_null(clq_poll_if(f->q, is_same, item(2)));
    assert_item(clq_poll_if(f->q, is_same, item(1)), 1);
    assert_holds(f->q, 2, 3);
}

/* ---- removeIf, removeAll, retainAll, clear ---- */

static void remove_if_drops_every_match_and_counts_them(struct fixture *f)
{
    offer_range(f->q, 2, 12);
    assert_int_equal(clq_remove_if(f->q, is_multiple, item(2)), 6);
    assert_int_equal(clq_remove_if(f->q, is_multiple, item(2)), 0);
    assert_holds(f->q, 3, 5, 7, 9, 11);
}

static bool is_in(void *item, void *other_queue)
{
    return clq_contains(other_queue, item);
}

static bool is_not_in(void *item, void *other_queue)
{
    return !is_in(item, other_queue);
}

static void remove_if_gives_difference_and_intersection(struct fixture *f)
{
    clq_queue *other = fixture_create(f);
    offer_each(other, NUMBERS(4, 2, 9));
    offer_each(f->q, NUMBERS(1, 2, 3, 2, 4));
    assert_int_equal(clq_remove_if(f->q, is_in, other), 3);
    assert_holds(f->q, 1, 3);
    offer_each(f->q, NUMBERS(2, 5, 4, 2));
    assert_int_equal(clq_remove_if(f->q, is_not_in, other), 3);
    assert_holds(f->q, 2, 4, 2);
    clq_destroy(other);
}

static void clear_leaves_an_empty_queue_that_works(struct fixture *f)
{
    assert_int_equal(clq_clear(f->q), 0);
    offer_range(f->q, 1, 100);
    assert_int_equal(clq_clear(f->q), 100);
    assert_true(clq_is_empty(f->q));
    pass_through(f->q, 10);
}

/* ---- toArray ---- */

static void to_array_copies_what_fits_and_writes_no_further(struct fixture *f)
{
    void *items[5] = {f, f, f, f, f};
    offer_range(f->q, 1, 3);
    assert_int_equal(clq_to_array(f->q, items, 0), 0);
    assert_ptr_equal(items[0], f);
    assert_int_equal(clq_to_array(f->q, items, 2), 2);
    assert_memory_equal(items, ((void *[]){item(1), item(2), f, f, f}), sizeof items);
    assert_int_equal(clq_to_array(f->q, items, 5), 3);
    assert_memory_equal(items, ((void *[]){item(1), item(2), item(3), f, f}), sizeof items);
    items[0] = f;
    assert_holds(f->q, 1, 2, 3);
}

static const struct claim claims[] = {
    CLAIM(items_leave_in_the_order_they_came),
    CLAIM(an_emptied_queue_is_as_good_as_new),
    CLAIM(peek_shows_the_oldest_and_leaves_it),
    CLAIM(size_follows_every_change),
    CLAIM(every_bit_of_an_item_is_the_users),
    CLAIM(contains_knows_what_is_queued_now),
    CLAIM(remove_takes_from_any_position),
    CLAIM(remove_takes_only_the_first_of_duplicates),
    CLAIM(identity_is_the_default_and_a_match_function_gives_equality),
    CLAIM(find_and_remove_first_stop_at_the_first_match),
    CLAIM(poll_if_considers_only_the_oldest),
    CLAIM(remove_if_drops_every_match_and_counts_them),
    CLAIM(remove_if_gives_difference_and_intersection),
    CLAIM(clear_leaves_an_empty_queue_that_works),
    CLAIM(to_array_copies_what_fits_and_writes_no_further),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
