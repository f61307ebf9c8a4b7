#include "tests/schedule/weak/sync.h"

#include "tests/schedule/choice.h"
#include "tests/schedule/weak/shadow.h"
#include "tests/schedule/weak/views.h"
#include "tests/schedule/weak/writes.h"

bool memory_is_weak;

struct channel {
    struct view released;
    const void *object;
    struct channel *next;
};

void sync_weaken_memory(void)
{
    shadow_reset();
    views_reset();
    writes_reset();
    memory_is_weak = true;
}

static struct view *released_to(const void *object)
{
    choices_widen_step();
    struct shadow *shadow = shadow_of(object);
    struct channel *channel = shadow->channels;
    while (channel && channel->object != object)
        channel = channel->next;
    if (!channel) {
        channel = shadow_allocate(sizeof *channel);
        *channel = (struct channel){.object = object, .next = shadow->channels};
        shadow->channels = channel;
    }
    return &channel->released;
}

void sync_release(const void *object)
{
    if (!memory_is_weak)
        return;
    views_tick(this_thread);
    view_join(released_to(object), &views[this_thread]);
}

void sync_acquire(const void *object)
{
    if (!memory_is_weak)
        return;
    const struct view *released = released_to(object);
    view_join(&views[this_thread], released);
    scheduler_observe(clock_hash(released->happened));
}

void sync_pass_lock(const void *object)
{
    sync_acquire(object);
    sync_release(object);
}

/* Where each thread stood is part of the state, since it decides which events are now ordered. */
void sync_threads(unsigned earlier, unsigned later)
{
    if (!memory_is_weak)
        return;
    views_tick(earlier);
    view_join(&views[later], &views[earlier]);
    scheduler_observe(mix(scheduler_progress(earlier), scheduler_progress(later)));
}

void sync_fence_all(void)
{
    if (!memory_is_weak)
        return;
    views_tick(this_thread);
    const struct view before = views[this_thread];
    for (unsigned thread = 0; thread < THREADS; thread++) {
        if (thread != this_thread) {
            sync_threads(thread, this_thread);
            view_join(&views[thread], &before);
        }
    }
}
