/* A host whose malloc has begun to fail. The definitions here take the place of libc's. */
#include "tests/support/claims.h"

#include <dlfcn.h>
#include <errno.h>
#include <time.h>

static atomic_bool out_of_memory;
static atomic_size_t refusals;

#if defined(__GLIBC__)
/* NOLINTBEGIN(bugprone-reserved-identifier): glibc's names for its own allocator. */
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_memalign(size_t alignment, size_t size);
/* NOLINTEND(bugprone-reserved-identifier) */
#define real_malloc __libc_malloc
#define real_calloc __libc_calloc
#define real_aligned_alloc __libc_memalign
#else
/* Unlike glibc's, musl's dlsym allocates nothing. */
#define REAL(name) ((__typeof__(&(name)))dlsym(RTLD_NEXT, #name))
#define real_malloc REAL(malloc)
#define real_calloc REAL(calloc)
#define real_aligned_alloc REAL(aligned_alloc)
#endif

static void *refuse(void)
{
    refusals++;
    errno = ENOMEM;
    return NULL;
}

void *malloc(size_t size)
{
    return out_of_memory ? refuse() : real_malloc(size);
}

void *calloc(size_t nmemb, size_t size)
{
    return out_of_memory ? refuse() : real_calloc(nmemb, size);
}

void *aligned_alloc(size_t alignment, size_t size)
{
    return out_of_memory ? refuse() : real_aligned_alloc(alignment, size);
}

enum { ITEMS = 5000 };

static atomic_size_t disposed;

static void count_disposal(void *item, void *context)
{
    (void)item, (void)context;
    disposed++;
}

static void fill_with_default_allocator(struct fixture *f)
{
    f->options.allocator = NULL;
    fixture_renew_disposing(f, count_disposal, NULL);
    offer_range(f->q, 1, ITEMS);
}

static void what_needs_memory_says_so_and_the_queue_drains(struct fixture *f)
{
    clq_queue *another;
    clq_iter *it;
    size_t last = ITEMS;
    fill_with_default_allocator(f);
    out_of_memory = true;
    require(clq_create_with(&another, &f->options) == CLQ_ERR_NOMEM && !another);
    require(clq_iter_open(f->q, &it) == CLQ_ERR_NOMEM && !it);
    clq_status status;
    while ((status = clq_offer(f->q, item(last + 1))) == CLQ_OK)
        last++;
    require(status == CLQ_ERR_NOMEM);
    poll_range(f->q, 1, last);
    require(!clq_poll(f->q));
    out_of_memory = false;
}

struct rescue {
    clq_queue *q;
    pthread_barrier_t all_alive;
};

/* It lingers once, so that as many threads as can be are inside before any calls back in. */
static bool retire_from_inside(void *item, void *q)
{
    static _Thread_local bool has_lingered;
    if (!has_lingered)
        nanosleep(&(struct timespec){.tv_nsec = 30000000}, NULL);
    has_lingered = true;
    return clq_remove(q, item) && clq_retire(q, item) == CLQ_OK;
}

static void drain_on_first_call(void *context, size_t index)
{
    (void)index;
    struct rescue *rescue = context;
    out_of_memory = true;
    pthread_barrier_wait(&rescue->all_alive);
    clq_find(rescue->q, retire_from_inside, rescue->q);
    pthread_barrier_wait(&rescue->all_alive);
    for (void *taken; (taken = clq_poll(rescue->q));)
        require(clq_retire(rescue->q, taken) == CLQ_OK);
}

/* There are more of them than the library has records in reserve, and all stay alive. */
static void threads_that_never_called_before_can_drain_it(struct fixture *f)
{
    enum { RESCUERS = 100 };
    fill_with_default_allocator(f);
    struct rescue rescue = {.q = f->q};
    pthread_barrier_init(&rescue.all_alive, NULL, RESCUERS);
    run_threads(RESCUERS, drain_on_first_call, &rescue);
    out_of_memory = false;
    assert_int_equal(disposed, ITEMS);
    assert_true(refusals > 0);
}

static void *allocate_anyway(size_t size, size_t alignment, void *context)
{
    (void)context;
    return real_aligned_alloc(alignment, size);
}

static void release_anyway(void *block, size_t size, void *context)
{
    (void)size, (void)context;
    free(block);
}

/* An iterator's own memory comes from the queue's allocator, and only its records from malloc. */
static void open_iterators_cannot_use_up_what_draining_needs(struct fixture *f)
{
    clq_iter *its[200];
    fixture_destroy(f);
    f->allocator = (clq_allocator){allocate_anyway, release_anyway, NULL};
    fixture_renew_disposing(f, count_disposal, NULL);
    offer_range(f->q, 1, ITEMS);
    out_of_memory = true;
    for (size_t i = 0; i < COUNT_OF(its); i++) {
        clq_status status = clq_iter_open(f->q, &its[i]);
        require(status == (its[i] ? CLQ_OK : CLQ_ERR_NOMEM));
    }
    require(clq_remove_if(f->q, is_anything, NULL) == ITEMS && refusals > 0);
    for (size_t i = 0; i < COUNT_OF(its); i++)
        clq_iter_close(its[i]);
    out_of_memory = false;
}

static const struct claim claims[] = {
    CLAIM(what_needs_memory_says_so_and_the_queue_drains),
    CLAIM(threads_that_never_called_before_can_drain_it),
    CLAIM(open_iterators_cannot_use_up_what_draining_needs),
};

RUN_CLAIMS(claims, EACH_IN_A_CHILD)
