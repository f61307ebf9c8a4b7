/* NULL where the interface wants a queue, an item, a callback or a place for a result. */
#include "tests/support/claims.h"

#include <clq/reclaim.h>

static void a_null_queue_is_an_error_where_there_is_a_status(struct fixture *f)
{
    void *taken = f;
    clq_iter *it = item(1);
    int fd = 0;
    assert_status(clq_offer(NULL, item(1)), CLQ_ERR_OPTION);
    assert_status(offer_batch(NULL, 1, 2), CLQ_ERR_OPTION);
    assert_status(clq_retire(NULL, item(1)), CLQ_ERR_OPTION);
    assert_status(clq_take(NULL, &taken, CLQ_FOREVER), CLQ_ERR_OPTION);
    assert_status(clq_iter_open(NULL, &it), CLQ_ERR_OPTION);
    assert_status(clq_eventfd(NULL, &fd), CLQ_ERR_OPTION);
    assert_null(taken);
    assert_null(it);
    assert_int_equal(fd, -1);
}

static void a_null_queue_is_an_error_to_every_call_that_waits(struct fixture *f)
{
    void *taken;
    size_t number = 1;
    assert_status(clq_put(NULL, item(1), CLQ_FOREVER), CLQ_ERR_OPTION);
    assert_status(clq_take_many(NULL, &taken, 1, &number, CLQ_FOREVER), CLQ_ERR_OPTION);
    assert_int_equal(number, 0);
    assert_status(clq_take_any(NULL, 1, &number, &taken, CLQ_FOREVER), CLQ_ERR_OPTION);
    offer_range(f->q, 1, 1);
    assert_status(clq_take_any((clq_queue *[]){f->q, NULL}, 2, &number, &taken, 0), CLQ_ERR_OPTION);
    assert_holds(f->q, 1);
}

static void a_null_queue_or_iterator_holds_nothing(struct fixture *f)
{
    void *items[1] = {f};
    clq_close(NULL);
    clq_trim(NULL);
    clq_destroy(NULL);
    clq_iter_close(NULL);
    clq_reclaim(NULL);
    assert_true(clq_is_empty(NULL));
    assert_false(clq_poll(NULL) || clq_peek(NULL) || clq_size(NULL) || clq_is_closed(NULL));
    assert_false(clq_contains(NULL, f) || clq_remove(NULL, f) || clq_clear(NULL));
    assert_false(clq_drain(NULL, items, 1) || clq_to_array(NULL, items, 1));
    assert_false(clq_find(NULL, is_anything, NULL) || clq_poll_if(NULL, is_anything, NULL));
    assert_false(clq_remove_first(NULL, is_anything, f) || clq_remove_if(NULL, is_anything, f));
    assert_false(clq_iter_has_next(NULL) || clq_iter_next(NULL) || clq_iter_remove(NULL));
    assert_int_equal(stats_of(NULL).linked_nodes, 0);
    assert_int_equal(clq_backend_of(NULL), CLQ_BACKEND_DEFAULT);
}

static void a_null_result_pointer_changes_nothing(struct fixture *f)
{
    void *taken;
    size_t number;
    offer_range(f->q, 1, 2);
    assert_status(clq_create(NULL, f->variant.backend), CLQ_ERR_OPTION);
    assert_status(clq_create_with(NULL, &f->options), CLQ_ERR_OPTION);
    assert_status(clq_take(f->q, NULL, 0), CLQ_ERR_OPTION);
    assert_status(clq_take_many(f->q, NULL, 1, &number, 0), CLQ_ERR_OPTION);
    assert_status(clq_take_many(f->q, &taken, 1, NULL, 0), CLQ_ERR_OPTION);
    assert_status(clq_take_any(&f->q, 1, NULL, &taken, 0), CLQ_ERR_OPTION);
    assert_status(clq_take_any(&f->q, 1, &number, NULL, 0), CLQ_ERR_OPTION);
    assert_status(clq_iter_open(f->q, NULL), CLQ_ERR_OPTION);
    assert_status(clq_eventfd(f->q, NULL), CLQ_ERR_OPTION);
    assert_status(clq_offer_all(f->q, NULL, 1), CLQ_ERR_OPTION);
    assert_int_equal(clq_drain(f->q, NULL, 2), 0);
    assert_int_equal(clq_to_array(f->q, NULL, 2), 0);
    clq_get_stats(f->q, NULL);
    assert_holds(f->q, 1, 2);
}

static void a_null_match_function_matches_nothing(struct fixture *f)
{
    offer_range(f->q, 1, 2);
    assert_null(clq_find(f->q, NULL, NULL));
    assert_null(clq_poll_if(f->q, NULL, NULL));
    assert_null(clq_remove_first(f->q, NULL, NULL));
    assert_int_equal(clq_remove_if(f->q, NULL, NULL), 0);
    assert_holds(f->q, 1, 2);
}

static void null_is_not_an_item(struct fixture *f)
{
    offer_range(f->q, 1, 1);
    assert_status(clq_offer(f->q, NULL), CLQ_ERR_ITEM);
    assert_status(clq_put(f->q, NULL, CLQ_FOREVER), CLQ_ERR_ITEM);
    assert_false(clq_contains(f->q, NULL));
    assert_false(clq_remove(f->q, NULL));
    assert_holds(f->q, 1);
}

static const struct claim claims[] = {
    CLAIM_ON(the_default, a_null_queue_is_an_error_where_there_is_a_status),
    CLAIM_ON(the_default, a_null_queue_is_an_error_to_every_call_that_waits),
    CLAIM_ON(the_default, a_null_queue_or_iterator_holds_nothing),
    CLAIM(a_null_result_pointer_changes_nothing),
    CLAIM(a_null_match_function_matches_nothing),
    CLAIM(null_is_not_an_item),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
