/* Tests of the simulated machine's weak memory. An argument says how many programs to improvise. */
#include "tests/schedule/litmus/axioms.h"
#include "tests/schedule/litmus/run.h"
#include "tests/schedule/scheduler.h"
#include "tests/schedule/strategies.h"

#include <fnmatch.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum { ANY_STALE = MOST_INSTRUCTIONS };

static unsigned long improvised = 3000;

struct litmus {
    const char *name;
    const char *outcome; /* a pattern for outcome_text */
    const char *program;
};

/* clang-format off */
/* Sequential consistency has none of these outcomes. */
static const struct litmus allowed[] = {
    {"MP", "10 *", "store x rlx 1, store y rlx 1 | load y rlx, load x rlx"},
    {"MP, release alone", "10 *", "store x rlx 1, store y rel 1 | load y rlx, load x rlx"},
    {"MP, acquire alone", "10 *", "store x rlx 1, store y rlx 1 | load y acq, load x rlx"},
    {"MP, sc data", "010 *", "swap x sc 1, store y rlx 1 | load y rlx, load x sc"},
    {"MP, relaxed CAS", "010 *", "store x rlx 1, cas y rlx 1 0 | load y sc, load x rlx"},
    {"MP, failed CAS", "10 *", "store x rlx 1, store y rlx 1 | load y rlx, cas x sc 2 1"},
    {"SB", "00 *", "store x rel 1, load y acq | store y rel 1, load x acq"},
    {"SB, one release", "00 *", "store x rel 1, load y sc | store y sc 1, load x sc"},
    {"SB, one acquire", "0000 *", "swap x sc 1, load y acq | swap y sc 1, load x sc"},
    {"SB, own value first", "1010 *", "store x rel 1, load x acq, load y acq | store y rel 1, load y acq, load x acq"},
    {"SB, different locks", "00 *", "store x rlx 1, lock x, load y rlx | store y rlx 1, lock y, load x rlx"},
    {"S", "1 x=2 *", "store x rlx 2, store y rlx 1 | load y rlx, store x rlx 1"},
    {"R", "0 * y=2 *", "store x rel 1, store y rel 1 | store y rel 2, load x acq"},
    {"2+2W", " x=1 y=1 *", "store x rel 1, store y rel 2 | store y rel 1, store x rel 2"},
    {"WRC", "110 *", "store x rlx 1 | load x rlx, store y rlx 1 | load y acq, load x rlx"},
    {"RWC", "100 *", "store x rel 1 | load x acq, load y acq | store y rel 1, load x acq"},
    {"ISA2", "110 *", "store x rlx 1, store y rel 1 | load y rlx, store z rel 1 | load z acq, load x rlx"},
    {"IRIW", "1010 *", "store x rel 1 | store y rel 1 | load x acq, load y acq | load y acq, load x acq"},
    {"IRIW, acquire then sc", "1010 *", "store x sc 1 | store y sc 1 | load x acq, load y sc | load y acq, load x sc"},
    {"Z6.U", "10 * y=3 *", "store x sc 1, store y rel 1 | swap y sc 2 | store y sc 3, load x sc"},
    {"MP, sc, flag overwritten", "20 *", "store x sc 1, store y sc 1, store z rlx 1 | need z rlx 1, store y rlx 2 | load y sc, load x sc"},
    {"release sequence, broken", "120 *", "store x rlx 1, store y rel 1 | load y rlx, store y rlx 2 | load y acq, load x rlx"},
    {"membarrier, among bystanders", "00 *", "store x rlx 1, load y rlx | store y rlx 1, load x rlx | membarrier"},
};

static const struct litmus forbidden[] = {
    {"MP", "10 *", "store x rlx 1, store y rel 1 | load y acq, load x rlx"},
    {"MP, CAS", "010 *", "store x rlx 1, cas y sc 1 0 | load y sc, load x rlx"},
    {"MP, failed CAS acquires", "10 *", "store x rlx 1, store y rel 1 | cas y sc 2 0, load x rlx"},
    {"SB", "00 *", "store x sc 1, load y sc | store y sc 1, load x sc"},
    {"SB, swaps", "0000 *", "swap x sc 1, load y sc | swap y sc 1, load x sc"},
    {"SB, one lock", "00 *", "store x rlx 1, lock z, load y rlx | store y rlx 1, lock z, load x rlx"},
    {"SB, membarrier", "00 *", "store x rlx 1, load y rlx | store y rlx 1, membarrier, load x rlx"},
    {"LB", "11 *", "load x rlx, store y rlx 1 | load y rlx, store x rlx 1"},
    {"CoRR", "10 *", "store x rlx 1 | load x rlx, load x rlx"},
    {"CoRR2", "1221 *", "store x rlx 1 | store x rlx 2 | load x rlx, load x rlx | load x rlx, load x rlx"},
    {"CoWW", " x=1 *", "store x rlx 1, store x rlx 2"},
    {"CoWR", "2 x=1 *", "store x rlx 1, load x rlx | store x rlx 2"},
    {"CoRW", "2 x=2 *", "load x rlx, store x rlx 1 | store x rlx 2"},
    {"two swaps", "00 *", "swap x rlx 1 | swap x rlx 2"},
    {"store inside a swap", "01 x=1 *", "swap x rlx 1, store y rlx 1 | load y rlx, store x rlx 2"},
    {"S", "1 x=2 *", "store x rlx 2, store y rel 1 | load y acq, store x rlx 1"},
    {"R", "0 * y=2 *", "store x sc 1, store y sc 1 | store y sc 2, load x sc"},
    {"2+2W", " x=1 y=1 *", "store x sc 1, store y sc 2 | store y sc 1, store x sc 2"},
    {"WRC", "110 *", "store x rlx 1 | load x rlx, store y rel 1 | load y acq, load x rlx"},
    {"RWC", "100 *", "store x sc 1 | load x sc, load y sc | store y sc 1, load x sc"},
    {"W+RWC", "100 *", "store x sc 1, store z rel 1 | load z acq, load y sc | store y sc 1, load x sc"},
    {"ISA2", "110 *", "store x rlx 1, store y rel 1 | load y acq, store z rel 1 | load z acq, load x rlx"},
    {"IRIW", "1010 *", "store x sc 1 | store y sc 1 | load x sc, load y sc | load y sc, load x sc"},
    {"release sequence, swap", "120 *", "store x rlx 1, store y rel 1 | swap y rlx 2 | load y acq, load x rlx"},
    {"release sequence, own store", "20 *", "store x rlx 1, store y rel 1, store y rlx 2 | load y acq, load x rlx"},
};

/* Each has one race in its first form, and none in its second. */
static const struct { const char *racy, *sound; } races[] = {
    {"write x, store y rlx 1 | need y acq 1, read x", "write x, store y rel 1 | need y acq 1, read x"},
    {"write x, store y rel 1 | need y rlx 1, read x", "write x, swap y ar 1 | need y sc 1, read x"},
    {"store y rel 1, write x | need y acq 1, read x", "store y rel 1, read x | need y acq 1, read x"},
    {"write x, store y rlx 1 | need y acq 1, load x sc", "write x, store y rel 1 | need y acq 1, load x rlx"},
    {"load x sc, store y rlx 1 | need y sc 1, free x", "load x rlx, store y rel 1 | need y acq 1, free x"},
    {"read x, store y rlx 1 | need y acq 1, write x", "read x, store y rel 1 | need y acq 1, write x"},
    {"store x sc 1 | read x", "load x sc | read x"},
    {"write x | write x", "write x | write y"},
    {"read x, store y rel 1 | read x, store z rlx 1 | need y acq 1, need z acq 1, free x",
     "read x, store y rel 1 | read x, store z rel 1 | need y acq 1, need z acq 1, free x"},
    {"write x, lock x, store y rlx 1 | need y rlx 1, lock z, read x",
     "write x, lock z, store y rlx 1 | need y rlx 1, lock z, read x"},
    {"write x, store y rlx 1 | membarrier, need y rlx 1, read x",
     "write x, store y rlx 1 | need y rlx 1, membarrier, read x"},
};
/* clang-format on */

#define COUNT(array) (sizeof(array) / sizeof(array)[0])

/* Leaves the choices of the schedule that it finds as they are. */
static bool finds(const struct litmus *litmus, const struct strategy *strategy, unsigned stale)
{
    struct program program = program_parse(litmus->program);
    for (struct outcome outcome; strategy->advance();)
        if (program_run(&program, strategy, stale, &outcome) == ENDS_WELL &&
            fnmatch(litmus->outcome, outcome_text(&program, &outcome), 0) == 0)
            return true;
    return false;
}

static void allowed_outcomes_take_a_stale_access(void **state)
{
    (void)state;
    for (const struct litmus *litmus = allowed; litmus < allowed + COUNT(allowed); litmus++) {
        if (finds(litmus, exhaustive_strategy(false), 0))
            fail_msg("%s is seen with no stale access", litmus->name);
        if (!finds(litmus, exhaustive_strategy(true), 1))
            fail_msg("%s is never seen", litmus->name);
    }
}

static void random_priorities_find_allowed_outcomes_which_replay(void **state)
{
    (void)state;
    for (const struct litmus *litmus = allowed; litmus < allowed + COUNT(allowed); litmus++) {
        if (!finds(litmus, pct_strategy(1, 100000), ANY_STALE))
            fail_msg("%s is never seen", litmus->name);
        char departures[256];
        FILE *text = fmemopen(departures, sizeof departures, "w");
        assert_non_null(text);
        choices_print(text);
        fclose(text);
        if (!finds(litmus, replay_strategy(departures), ANY_STALE))
            fail_msg("%s does not replay", litmus->name);
    }
}

/* A pattern that is too long or too short would match nothing, whatever the machine did. */
static bool pattern_fits(const struct litmus *litmus)
{
    struct program program = program_parse(litmus->program);
    return strcspn(litmus->outcome, " ") ==
           strcspn(outcome_text(&program, &(struct outcome){0}), " ");
}

static void forbidden_outcomes_are_never_seen(void **state)
{
    (void)state;
    for (const struct litmus *litmus = forbidden; litmus < forbidden + COUNT(forbidden); litmus++)
        if (!pattern_fits(litmus) || finds(litmus, exhaustive_strategy(false), ANY_STALE))
            fail_msg("%s is seen, or has a bad pattern", litmus->name);
}

static bool has_race(const char *text)
{
    struct program program = program_parse(text);
    for (const struct strategy *strategy = exhaustive_strategy(true); strategy->advance();)
        if (program_run(&program, strategy, ANY_STALE, &(struct outcome){0}) == ENDS_IN_RACE)
            return true;
    return false;
}

static void races_are_found_and_nothing_else_is(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT(races); i++) {
        if (!has_race(races[i].racy))
            fail_msg("no race is found in %s", races[i].racy);
        if (has_race(races[i].sound))
            fail_msg("a race is found in %s", races[i].sound);
    }
}

static void add_outcomes(const struct program *program, unsigned stale, struct hash_set *outcomes)
{
    struct outcome outcome;
    for (const struct strategy *strategy = exhaustive_strategy(true); strategy->advance();)
        if (program_run(program, strategy, stale, &outcome) == ENDS_WELL)
            outcome_add(outcomes, &outcome);
}

/* Says whether the program has an outcome that no interleaving has. */
static bool compare_with_axioms(const struct program *program)
{
    struct hash_set seen = {0};
    struct hash_set consistent = {0};
    add_outcomes(program, 0, &seen);
    size_t interleaved = seen.count;
    add_outcomes(program, ANY_STALE, &seen);
    size_t on_machine = seen.count;
    axioms_enumerate(program, &consistent);
    axioms_enumerate(program, &seen);
    if (on_machine != seen.count || consistent.count != seen.count) {
        program_print(program, stderr);
        fail_msg("the machine lacks %zu outcomes, and has %zu that the axioms forbid",
                 seen.count - on_machine, seen.count - consistent.count);
    }
    hash_set_clear(&seen);
    hash_set_clear(&consistent);
    return on_machine > interleaved;
}

static void random_programs_have_exactly_the_outcomes_of_the_axioms(void **state)
{
    (void)state;
    unsigned long weak = 0;
    for (uint64_t seed = 0; seed < improvised; seed++) {
        struct program program = program_improvise(seed);
        weak += compare_with_axioms(&program);
    }
    print_message("%lu of %lu programs have weak outcomes\n", weak, improvised);
    assert_true(weak > improvised / 10);
}

int main(int argc, char **argv)
{
    if (argc > 1)
        improvised = strtoul(argv[1], NULL, 10);
    scheduler_create();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(allowed_outcomes_take_a_stale_access),
        cmocka_unit_test(random_priorities_find_allowed_outcomes_which_replay),
        cmocka_unit_test(forbidden_outcomes_are_never_seen),
        cmocka_unit_test(races_are_found_and_nothing_else_is),
        cmocka_unit_test(random_programs_have_exactly_the_outcomes_of_the_axioms),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
