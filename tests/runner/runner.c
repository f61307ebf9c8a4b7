#include "cmocka.h"

#include <setjmp.h>
#include <stdlib.h>

static jmp_buf before_test;

void runner_skip(void)
{
    longjmp(before_test, 1);
}

void runner_fail(const char *file, int line, const char *what)
{
    fflush(stdout);
    fprintf(stderr, "%s:%d: failed: %s\n", file, line, what);
    abort();
}

void runner_check_range(const char *file, int line, uintmax_t value, uintmax_t low, uintmax_t high)
{
    char what[96];
    if (value >= low && value <= high)
        return;
    snprintf(what, sizeof what, "%ju is in %ju..%ju", value, low, high);
    runner_fail(file, line, what);
}

void runner_check_equal(const char *file, int line, uintmax_t left, uintmax_t right)
{
    runner_check_range(file, line, left, right, right);
}

/* False if it was skipped. */
static bool run_test(const struct CMUnitTest *test)
{
    void *state = test->initial_state;
    assert_true(!test->setup_func && !test->teardown_func);
    printf("[ RUN      ] %s\n", test->name);
    fflush(stdout);
    if (setjmp(before_test) != 0)
        return false;
    test->test_func(&state);
    return true;
}

int runner_run(const struct CMUnitTest *tests, size_t count, int (*setup)(void **state),
               int (*teardown)(void **state))
{
    size_t passed = 0;
    assert_true(!setup && !teardown);
    for (size_t i = 0; i < count; i++)
        passed += run_test(&tests[i]);
    printf("%zu passed, 0 failed, %zu skipped\n", passed, count - passed);
    return 0;
}
