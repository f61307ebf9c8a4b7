/* What C++ needs of tests/support, whose headers it cannot include: they use C's atomics. */
#ifndef TESTS_CPP_BRIDGE_H
#define TESTS_CPP_BRIDGE_H

#include <clq/clq.h>

#ifdef __cplusplus
extern "C" {
#endif

struct fixture;

struct cpp_claim {
    const char *name;
    void (*check)(struct fixture *f);
    bool on_every_variant;
};

int run_cpp_claims(const struct cpp_claim *claims, size_t count, const char *pattern);

/* A cmocka assertion, so for the main thread only. */
#define expect(...) expect_at((bool)(__VA_ARGS__), #__VA_ARGS__, __LINE__)
void expect_at(bool is_true, const char *condition, int line);

clq_options options_of(struct fixture *f, size_t max_items);
void refuse_memory(struct fixture *f, bool refuse);
size_t allocator_calls(struct fixture *f);
size_t bytes_held(struct fixture *f);
size_t repeats(size_t count);

#ifdef __cplusplus
}
#endif

#endif
