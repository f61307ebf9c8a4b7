#include "tests/support/claims.h"

#include "tests/support/process.h"

#include <fnmatch.h>

bool each_backend(struct variant variant)
{
    return variant.capacity == ADAPTIVE;
}

bool the_default(struct variant variant)
{
    return variant.backend == CLQ_BACKEND_HAZARD && each_backend(variant);
}

bool only_rcu(struct variant variant)
{
    return variant.backend == CLQ_BACKEND_RCU;
}

bool all_but_tagged(struct variant variant)
{
    return variant.backend != CLQ_BACKEND_TAGGED;
}

bool hazard_and_tagged(struct variant variant)
{
    return built_in(variant) && !only_rcu(variant);
}

bool built_in(struct variant variant)
{
    return variant.backend != CLQ_BACKEND_CUSTOM;
}

bool each_built_in_backend(struct variant variant)
{
    return built_in(variant) && each_backend(variant);
}

/* One claim on one variant. The fixture is here so that it outlives a failed assertion. */
struct trial {
    const struct claim *claim;
    struct variant variant;
    enum isolation isolation;
    struct fixture fixture;
    char name[160];
};

static void trial_check(struct trial *trial)
{
    fixture_init(&trial->fixture, trial->variant);
    trial->claim->check(&trial->fixture);
    fixture_destroy(&trial->fixture);
}

static void trial_check_in_child(struct trial *trial)
{
    pid_t child = child_fork();
    if (child == 0) {
        trial_check(trial);
        exit(EXIT_SUCCESS);
    }
    assert_int_equal(child_wait(child), EXIT_SUCCESS);
}

static void trial_run(void **state)
{
    struct trial *trial = *state;
    if (!variant_is_built(trial->variant)) {
        print_message("this build lacks the library or instruction that the backend needs\n");
        skip();
    } else if (trial->isolation == EACH_IN_A_CHILD) {
        trial_check_in_child(trial);
    } else {
        trial_check(trial);
    }
}

static void trial_name(struct trial *trial)
{
    char capacity[32] = "adaptive";
    if (trial->variant.capacity != ADAPTIVE)
        snprintf(capacity, sizeof capacity, "capacity %u", trial->variant.capacity);
    snprintf(trial->name, sizeof trial->name, "%s (%s, %s)", trial->claim->name,
             clq_backend_name(trial->variant.backend), capacity);
}

static bool trial_is_wanted(const struct trial *trial, const char *pattern)
{
    return (!trial->claim->applies_to || trial->claim->applies_to(trial->variant)) &&
           (!pattern || fnmatch(pattern, trial->name, 0) == 0);
}

int run_claims(const struct claim *claims, size_t count, enum isolation isolation,
               const char *pattern)
{
    struct trial *trials = calloc(count * VARIANTS, sizeof *trials);
    struct CMUnitTest *tests = calloc(count * VARIANTS, sizeof *tests);
    require(trials && tests);
    size_t wanted = 0;
    for (size_t i = 0; i < count * VARIANTS; i++) {
        struct trial *trial = &trials[i];
        trial->claim = &claims[i / VARIANTS];
        trial->variant = variant_at(i % VARIANTS);
        trial->isolation = isolation;
        trial_name(trial);
        if (trial_is_wanted(trial, pattern))
            tests[wanted++] = (struct CMUnitTest){trial->name, trial_run, NULL, NULL, trial};
    }
    require(wanted > 0);
    int failures = _cmocka_run_group_tests("claims", tests, wanted, NULL, NULL);
    free(tests);
    free(trials);
    return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
