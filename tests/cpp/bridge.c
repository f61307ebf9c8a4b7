#include "tests/cpp/bridge.h"

#include "tests/support/claims.h"

int run_cpp_claims(const struct cpp_claim *claims, size_t count, const char *pattern)
{
    struct claim *all = calloc(count, sizeof *all);
    require(all);
    for (size_t i = 0; i < count; i++)
        all[i] = (struct claim){claims[i].name, claims[i].check,
                                claims[i].on_every_variant ? NULL : the_default};
    int result = run_claims(all, count, IN_ONE_PROCESS, pattern);
    free(all);
    return result;
}

void expect_at(bool is_true, const char *condition, int line)
{
    if (!is_true)
        fail_msg("line %d: %s", line, condition);
}

clq_options options_of(struct fixture *f, size_t max_items)
{
    clq_options options = f->options;
    options.max_items = max_items;
    return options;
}

void refuse_memory(struct fixture *f, bool refuse)
{
    if (refuse)
        meter_refuse_all(&f->meter);
    else
        meter_refuse_none(&f->meter);
}

size_t allocator_calls(struct fixture *f)
{
    return f->meter.requests + f->meter.releases;
}

size_t bytes_held(struct fixture *f)
{
    return f->meter.bytes;
}

size_t repeats(size_t count)
{
    return scaled(count);
}
