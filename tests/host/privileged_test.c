/*
 * A host that runs with other rights than its caller's, as a set-group-ID program does. To be one,
 * the program changes its effective group and runs itself again.
 */
#include "tests/support/claims.h"
#include "tests/support/process.h"

#include <sys/auxv.h>
#include <unistd.h>

static void the_environment_does_not_choose_the_backend(struct fixture *f)
{
    assert_true(getauxval(AT_SECURE));
    assert_string_equal(getenv("CLQ_BACKEND"), "tagged");
    fixture_destroy(f);
    assert_ok(clq_create(&f->q, CLQ_BACKEND_DEFAULT));
    assert_int_equal(clq_backend_of(f->q), CLQ_BACKEND_HAZARD);
}

static const struct claim claims[] = {
    CLAIM_ON(the_default, the_environment_does_not_choose_the_backend),
};

int main(int argc, char **argv)
{
    if (argc > 1)
        return run_claims(claims, COUNT_OF(claims), IN_ONE_PROCESS, NULL);
    if (is_emulated() || geteuid() != 0 || setegid(getgid() + 1) != 0) {
        puts("skipped: only root can change its group, and not under an emulator");
        return EXIT_SKIPPED;
    }
    setenv("CLQ_BACKEND", "tagged", 1);
    execl("/proc/self/exe", argv[0], "again", NULL);
    return EXIT_FAILURE;
}
