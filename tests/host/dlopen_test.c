/* A host that loads the library, uses it and unloads it. Its argument is the library's path. */
#include "tests/support/claims.h"
#include "tests/support/process.h"

#include <dlfcn.h>

enum { USERS = 4 };

static const char *library_path;
static void *library;
static clq_queue *queue;
static pthread_barrier_t step;

static void *symbol(const char *name)
{
    void *address = dlsym(library, name);
    require(address);
    return address;
}

/* The library's function of that name, with the type that the header gives it. */
#define LOADED(name) ((__typeof__(&(name)))symbol(#name))

/* These threads are there before the library is loaded, and exit after it is unloaded. */
static void use_and_outlive(void *context, size_t index)
{
    (void)context, (void)index;
    pthread_barrier_wait(&step);
    __typeof__(&clq_offer) offer = LOADED(clq_offer);
    __typeof__(&clq_poll) poll = LOADED(clq_poll);
    for (size_t i = 0; i < scaled(5000); i++)
        require(offer(queue, item(1)) == CLQ_OK && poll(queue) == item(1));
    pthread_barrier_wait(&step);
    pthread_barrier_wait(&step);
}

static void load_use_and_unload(const clq_options *options)
{
    struct team *users = team_start(USERS, use_and_outlive, NULL);
    library = dlopen(library_path, RTLD_NOW | RTLD_LOCAL);
    require(library && LOADED(clq_create_with)(&queue, options) == CLQ_OK);
    pthread_barrier_wait(&step);
    pthread_barrier_wait(&step);
    LOADED(clq_destroy)(queue);
    require(dlclose(library) == 0);
    /* Long enough for rcu's worker to run. */
    sleep_for(30 * MILLISECOND);
    pthread_barrier_wait(&step);
    team_join(users);
}

static void threads_outlive_dlclose(void **state)
{
    clq_options options = CLQ_OPTIONS_INIT;
    options.backend = (clq_backend)number_of(*state);
    if ((options.backend == CLQ_BACKEND_RCU && !HAVE_RCU) ||
        (options.backend == CLQ_BACKEND_TAGGED && !HAVE_TAGGED))
        skip();
    assert_null(dlopen(library_path, RTLD_NOW | RTLD_NOLOAD));
    pid_t child = child_fork();
    if (child == 0) {
        pthread_barrier_init(&step, NULL, USERS + 1);
        for (; options.node_capacity < CAPACITIES; options.node_capacity++)
            load_use_and_unload(&options);
        exit(EXIT_SUCCESS);
    }
    assert_int_equal(child_wait(child), EXIT_SUCCESS);
}

int main(int argc, char **argv)
{
    require(argc == 2);
    library_path = argv[1];
    const struct CMUnitTest tests[] = {
        {"threads_outlive_dlclose (hazard)", threads_outlive_dlclose, NULL, NULL,
         item(CLQ_BACKEND_HAZARD)},
        {"threads_outlive_dlclose (rcu)", threads_outlive_dlclose, NULL, NULL,
         item(CLQ_BACKEND_RCU)},
        {"threads_outlive_dlclose (tagged)", threads_outlive_dlclose, NULL, NULL,
         item(CLQ_BACKEND_TAGGED)},
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
