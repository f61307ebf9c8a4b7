/*
 * An access may attach to an old write if three things hold.
 *
 *   - Coherence: no access to a newer write happens before it.
 *   - Atomicity: if it writes, the next write is not a read-modify-write, which has read that one.
 *   - If it is sequentially consistent, it can precede all such newer writes in the one order
 *     of those accesses. That need not be the order in which they ran, so it is kept as a partial
 * order, which must not get a cycle.
 *
 * One more condition only saves work. If the next write is not among the causes of the access, some
 * other interleaving has the access first and the same effects, so the choice is not offered.
 */
#include "tests/schedule/weak/writes.h"

#include "tests/schedule/choice.h"
#include "tests/schedule/trace.h"
#include "tests/schedule/weak/races.h"
#include "tests/schedule/weak/views.h"

/* What comes before an access by way of the word's own history. See struct view. */
struct past {
    vector_clock ordered;
    vector_clock caused;
};

struct write {
    struct write *older;
    uint64_t value;
    int16_t time; /* 0 for the value that the history began with */
    uint8_t thread;
    bool is_update;
    bool is_ordered;           /* sequentially consistent */
    vector_clock first_access; /* when each thread wrote it or first read it, or NEVER */
    vector_clock causes;       /* of its readers: itself, and every access to an older write */
    struct past for_writers;   /* those and its readers come before any newer write */
    struct view released;      /* by its own thread, in this write or an earlier one to the word */
    struct view carried;       /* by all the release sequences that it is in */
};

/* A sequentially consistent access to a word. */
struct ordered_access {
    vector_clock predecessors; /* itself among them */
    struct ordered_access *earlier;
    unsigned thread;
};

struct writes {
    struct write *newest;
    struct ordered_access *ordered;
    struct writes *next; /* another word of the same unit */
    uint8_t bytes;
};

/* A sequentially consistent access that precedes some such writes that ran before it. */
static struct overtaking {
    vector_clock predecessors; /* itself among them */
    vector_clock overtaken;    /* each thread's first, or NEVER */
    struct overtaking *next;
} * overtakings;

enum { MOST_AGES = 32 };

void writes_reset(void)
{
    overtakings = NULL;
}

static void past_join(struct past *past, struct past other)
{
    past->ordered = clock_max(past->ordered, other.ordered);
    past->caused = clock_max(past->caused, other.caused);
}

static uint64_t write_name(const struct write *write)
{
    return (uint64_t)write->time * THREADS + write->thread;
}

/* ---- Histories ---- */

static struct writes *history_of(struct shadow *shadow, struct word word)
{
    uint8_t bytes = unit_bytes(word.address, word.size);
    for (struct writes *history = shadow->words; history; history = history->next)
        if (history->bytes == bytes && history->newest->value == word_read(word))
            return history;
    /* A history that memory does not agree with has been ended by a write that nobody reported. */
    writes_forget(shadow, bytes);
    struct write *first = shadow_allocate(sizeof *first);
    *first = (struct write){.value = word_read(word), .first_access = CLOCK_NEVER};
    struct writes *history = shadow_allocate(sizeof *history);
    *history = (struct writes){first, NULL, shadow->words, bytes};
    return shadow->words = history;
}

void writes_forget(struct shadow *shadow, uint8_t bytes)
{
    for (struct writes **link = &shadow->words; *link;) {
        if ((*link)->bytes & bytes)
            *link = (*link)->next;
        else
            link = &(*link)->next;
    }
}

/* ---- Which writes an access may attach to ---- */

/* A load follows, of the word's sequentially consistent accesses, those that happen before it. */
static vector_clock ordered_before_load(const struct writes *history, const struct write *write)
{
    const struct view *own = &views[this_thread];
    const vector_clock happened = clock_max(own->happened, write->carried.happened);
    vector_clock ordered = own->ordered;
    for (const struct ordered_access *each = history->ordered; each; each = each->earlier)
        if (each->predecessors[each->thread] <= happened[each->thread])
            ordered = clock_max(ordered, each->predecessors);
    return ordered;
}

static struct past past_of(const struct writes *history, const struct access *access,
                           const struct write *write)
{
    const struct view *own = &views[this_thread];
    const bool writes = access_writes(access, write->value);
    struct past past = {
        .caused = clock_max(own->caused, writes ? write->for_writers.caused : write->causes)};
    if (access->order == memory_order_seq_cst)
        past.ordered = writes ? clock_max(own->ordered, write->for_writers.ordered)
                              : ordered_before_load(history, write);
    return past;
}

static void add_if_ordered(vector_clock *firsts, const struct write *write)
{
    if (write->is_ordered)
        (*firsts)[write->thread] = write->time;
}

/* Views do not learn of an overtaking that comes after them, so it is added here. */
static vector_clock with_overtakers(vector_clock ordered)
{
    for (const struct overtaking *each = overtakings; each;) {
        bool is_news = clock_reaches_any(ordered, each->overtaken) &&
                       clock_reaches_any(each->predecessors, ordered + 1);
        if (is_news)
            ordered = clock_max(ordered, each->predecessors);
        each = is_news ? overtakings : each->next;
    }
    return ordered;
}

static bool may_precede(const struct writes *history, const struct access *access,
                        const struct write *next, vector_clock overtaken)
{
    if (next->is_update && access_writes(access, next->older->value))
        return false;
    struct past past = past_of(history, access, next->older);
    return past.caused[next->thread] >= next->time &&
           (access->order != memory_order_seq_cst ||
            !clock_reaches_any(with_overtakers(past.ordered), overtaken));
}

/* A bit for each write that is allowed, by its age: how many are newer. */
static uint32_t ages_allowed(const struct writes *history, const struct access *access)
{
    const struct write *next = history->newest;
    uint32_t ages = 1;
    vector_clock overtaken = CLOCK_NEVER;
    for (unsigned age = 1; age < MOST_AGES && next->older; age++, next = next->older) {
        if (clock_reaches_any(views[this_thread].happened, next->first_access))
            break;
        add_if_ordered(&overtaken, next);
        ages |= (uint32_t)may_precede(history, access, next, overtaken) << age;
    }
    return ages;
}

/* ---- Attaching ---- */

static bool order_acquires(memory_order order)
{
    return order != memory_order_relaxed && order != memory_order_release;
}

static bool order_releases(memory_order order)
{
    return order >= memory_order_release;
}

static void note_access(struct write *write, struct past past)
{
    if (write->first_access[this_thread] == NEVER)
        write->first_access[this_thread] = views[this_thread].happened[this_thread];
    past_join(&write->for_writers, past);
}

static void note_ordered(struct writes *history, vector_clock predecessors)
{
    struct ordered_access *latest = shadow_allocate(sizeof *latest);
    *latest = (struct ordered_access){predecessors, history->ordered, this_thread};
    history->ordered = latest;
}

/* As in C11, a release sequence goes on through later stores of the thread that began it. */
static struct view released_earlier(const struct write *write)
{
    for (; write->older; write = write->older)
        if (write->thread == this_thread)
            return write->released;
    return (struct view){0};
}

static struct write *write_after(struct write *older, const struct access *access, struct past past)
{
    const struct view *own = &views[this_thread];
    struct write *write = shadow_allocate(sizeof *write);
    write->older = older;
    write->value = access_result(access, older->value) & UINT64_MAX >> (64 - 8 * access->word.size);
    write->time = own->happened[this_thread];
    write->thread = (uint8_t)this_thread;
    write->is_update = access->operation != OP_STORE;
    write->is_ordered = access->order == memory_order_seq_cst;
    write->first_access = CLOCK_NEVER;
    write->for_writers = older->for_writers;
    note_access(write, past);
    write->causes = write->for_writers.caused;
    write->carried = write->released =
        order_releases(access->order) ? *own : released_earlier(older);
    if (write->is_update)
        view_join(&write->carried, &older->carried);
    scheduler_observe(write_name(older));
    return write;
}

/* Puts an access before all that came of the writes that are newer than its own. */
static void overtake(struct write *newest, const struct write *own, const struct access *access,
                     struct past past)
{
    vector_clock overtaken = CLOCK_NEVER;
    for (struct write *write = newest; write != own; write = write->older) {
        write->causes = clock_max(write->causes, past.caused);
        past_join(&write->for_writers, past);
        add_if_ordered(&overtaken, write);
    }
    if (access->order == memory_order_seq_cst) {
        struct overtaking *overtaking = shadow_allocate(sizeof *overtaking);
        *overtaking = (struct overtaking){past.ordered, overtaken, overtakings};
        overtakings = overtaking;
    }
}

static uint64_t attach(struct shadow *shadow, struct writes *history, const struct access *access,
                       unsigned age)
{
    struct write **link = &history->newest;
    for (unsigned newer = 0; newer < age; newer++)
        link = &(*link)->older;
    struct write *found = *link;
    struct view *own = &views[this_thread];
    const bool writes = access_writes(access, found->value);

    struct past past = past_of(history, access, found);
    if (access->order == memory_order_seq_cst) {
        past.ordered[this_thread] = own->happened[this_thread];
        note_ordered(history, past.ordered);
    }
    if (access->operation != OP_STORE && order_acquires(access->order))
        view_join(own, &found->carried);
    races_check_atomic(shadow, access, writes);

    if (writes) {
        *link = write_after(found, access, past);
    } else {
        note_access(found, past);
        scheduler_observe(write_name(found));
    }
    if (age > 0) {
        overtake(history->newest, *link, access, past);
        scheduler_observe(mix(write_name(history->newest), age));
    } else if (writes) {
        word_write(access->word, (*link)->value);
    }
    /* Only now, since acquiring a write does not order what precedes that write alone. */
    own->ordered = clock_max(own->ordered, past.ordered);
    own->caused = clock_max(own->caused, past.caused);
    return found->value;
}

uint64_t writes_perform(const struct access *access)
{
    struct shadow *shadow = shadow_of(access->word.address);
    struct writes *history = history_of(shadow, access->word);
    views_tick(this_thread);
    uint32_t ages = can_afford(COST_STALE) ? ages_allowed(history, access) : 1;
    unsigned age = ages > 1 ? choose((struct choice){.options = ages, .cost = COST_STALE}) : 0;
    if (tracing && age > 0)
        trace_value("STALE by", age);
    return attach(shadow, history, access, age);
}

/* Each access first takes in what precedes the others, so that all have the same predecessors. */
void writes_perform_on_newest(const struct access *accesses, size_t count)
{
    struct view *own = &views[this_thread];
    views_tick(this_thread);
    for (const struct access *access = accesses; access < accesses + count; access++) {
        const struct writes *history = history_of(shadow_of(access->word.address), access->word);
        own->ordered = clock_max(own->ordered, past_of(history, access, history->newest).ordered);
    }
    for (const struct access *access = accesses; access < accesses + count; access++) {
        struct shadow *shadow = shadow_of(access->word.address);
        attach(shadow, history_of(shadow, access->word), access, 0);
    }
}
