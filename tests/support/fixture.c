#include "tests/support/fixture.h"

#include "tests/support/items.h"
#include "tests/support/require.h"
#include "tests/support/threads.h"

void fixture_init(struct fixture *f, struct variant variant)
{
    *f = (struct fixture){.variant = variant, .options = variant_options(variant)};
    f->allocator = meter_allocator(&f->meter);
    f->options.allocator = &f->allocator;
    f->q = fixture_create(f);
    /* Hazards left from an earlier queue may name a new node's address, and rcu honours them. */
    if (variant.backend == CLQ_BACKEND_RCU)
        clq_trim(f->q);
}

clq_queue *fixture_create(struct fixture *f)
{
    clq_queue *q;
    require(clq_create_with(&q, &f->options) == CLQ_OK);
    return q;
}

void fixture_destroy(struct fixture *f)
{
    clq_destroy(f->q);
    f->q = NULL;
    require(f->meter.bytes == 0);
}

void fixture_renew(struct fixture *f)
{
    fixture_destroy(f);
    f->q = fixture_create(f);
}

void fixture_renew_disposing(struct fixture *f, void (*dispose)(void *, void *), void *context)
{
    f->options.dispose = dispose;
    f->options.dispose_context = context;
    fixture_renew(f);
}

void fixture_renew_limited(struct fixture *f, size_t max_items)
{
    f->options.max_items = max_items;
    fixture_renew(f);
}

void fixture_settle(struct fixture *f)
{
    if (f->variant.backend == CLQ_BACKEND_RCU)
        await(stats_of(f->q).retired_nodes == 0);
}

void fixture_trim_fully(struct fixture *f)
{
    await((clq_trim(f->q), stats_of(f->q).retired_nodes == 0));
    clq_trim(f->q);
}

void fixture_require_at_most(struct fixture *f, size_t bytes)
{
    if (f->variant.backend == CLQ_BACKEND_RCU)
        await(f->meter.bytes <= bytes);
    size_t held = f->meter.bytes;
    if (held > bytes)
        fprintf(stderr, "%zu bytes are held, and the limit is %zu\n", held, bytes);
    require(held <= bytes);
}

size_t fixture_bytes_at_rest(struct fixture *f)
{
    size_t bytes;
    do {
        bytes = f->meter.bytes;
        sleep_for(f->variant.backend == CLQ_BACKEND_RCU ? 100 * MILLISECOND : 0);
    } while (f->meter.bytes != bytes);
    return bytes;
}
