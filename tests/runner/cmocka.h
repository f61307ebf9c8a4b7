/*
 * The part of cmocka's interface that the tests use, for a target that has no cmocka. Where cmocka
 * would go on to the next test after a failure, this ends the program.
 */
#ifndef TESTS_RUNNER_CMOCKA_H
#define TESTS_RUNNER_CMOCKA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

struct CMUnitTest {
    const char *name;
    void (*test_func)(void **state);
    int (*setup_func)(void **state);
    int (*teardown_func)(void **state);
    void *initial_state;
};

int runner_run(const struct CMUnitTest *tests, size_t count, int (*setup)(void **state),
               int (*teardown)(void **state));
_Noreturn void runner_skip(void);
_Noreturn void runner_fail(const char *file, int line, const char *what);
void runner_check_range(const char *file, int line, uintmax_t value, uintmax_t low, uintmax_t high);
void runner_check_equal(const char *file, int line, uintmax_t left, uintmax_t right);

/* NOLINTNEXTLINE(bugprone-reserved-identifier): cmocka's name. */
#define _cmocka_run_group_tests(name, tests, count, setup, teardown)                               \
    runner_run(tests, count, setup, teardown)
#define cmocka_run_group_tests(tests, setup, teardown)                                             \
    runner_run(tests, sizeof(tests) / sizeof *(tests), setup, teardown)
/* clang-format off */
#define cmocka_unit_test(test) {#test, test, NULL, NULL, NULL}
/* clang-format on */

#define print_message printf
#define print_error(...) fprintf(stderr, __VA_ARGS__)
#define skip() runner_skip()
#define fail() runner_fail(__FILE__, __LINE__, "failure")
#define fail_msg(...) (print_error(__VA_ARGS__), print_error("\n"), fail())

#define assert_true(condition) ((condition) ? (void)0 : runner_fail(__FILE__, __LINE__, #condition))
#define assert_false(condition) assert_true(!(condition))
#define assert_null(pointer) assert_false(pointer)
#define assert_non_null(pointer) assert_true(pointer)
#define assert_int_equal(a, b) runner_check_equal(__FILE__, __LINE__, a, b)
#define assert_int_not_equal(a, b) assert_true((uintmax_t)(a) != (uintmax_t)(b))
#define assert_ptr_equal(a, b) assert_int_equal((uintptr_t)(a), (uintptr_t)(b))
#define assert_ptr_not_equal(a, b) assert_int_not_equal((uintptr_t)(a), (uintptr_t)(b))
#define assert_in_range(value, low, high) runner_check_range(__FILE__, __LINE__, value, low, high)
#define assert_string_equal(a, b) assert_true(strcmp(a, b) == 0)
#define assert_string_not_equal(a, b) assert_true(strcmp(a, b) != 0)
#define assert_memory_equal(a, b, size) assert_true(memcmp(a, b, size) == 0)

#endif
