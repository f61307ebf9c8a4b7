#include "tests/schedule/litmus/axioms.h"

/* The events are the instructions, and after them the initial write of each word. */
enum { INITIAL = MOST_INSTRUCTIONS, EVENTS = INITIAL + WORDS };

/* ---- Relations ---- */

struct relation {
    uint16_t after[EVENTS]; /* a bit for each event that one is related to */
};

static void relate(struct relation *relation, unsigned from, unsigned to, bool related)
{
    relation->after[from] |= (uint16_t)(related << to);
}

static struct relation either(struct relation one, struct relation other)
{
    for (unsigned from = 0; from < EVENTS; from++)
        one.after[from] |= other.after[from];
    return one;
}

static struct relation both(struct relation one, struct relation other)
{
    for (unsigned from = 0; from < EVENTS; from++)
        one.after[from] &= other.after[from];
    return one;
}

static struct relation then(struct relation first, struct relation second)
{
    struct relation joined = {0};
    for (unsigned from = 0; from < EVENTS; from++)
        for (unsigned vias = first.after[from]; vias; vias &= vias - 1)
            joined.after[from] |= second.after[__builtin_ctz(vias)];
    return joined;
}

static struct relation closure(struct relation relation)
{
    for (unsigned via = 0; via < EVENTS; via++)
        for (unsigned from = 0; from < EVENTS; from++)
            if (relation.after[from] >> via & 1)
                relation.after[from] |= relation.after[via];
    return relation;
}

static bool is_irreflexive(struct relation relation)
{
    for (unsigned event = 0; event < EVENTS; event++)
        if (relation.after[event] >> event & 1)
            return false;
    return true;
}

/* ---- Executions ---- */

/* A candidate: for each instruction, the write that it reads or, for a store, comes right after. */
struct execution {
    const struct program *program;
    unsigned sources[MOST_INSTRUCTIONS];
};

static unsigned value_of(const struct execution *execution, unsigned event)
{
    return event >= INITIAL ? 0 : execution->program->instructions[event].value;
}

static bool is_write(const struct execution *execution, unsigned event)
{
    if (event >= INITIAL)
        return true;
    const struct instruction *instruction = &execution->program->instructions[event];
    if (instruction->mnemonic == CAS)
        return value_of(execution, execution->sources[event]) == instruction->expected;
    return instruction->mnemonic != LOAD;
}

/* Whether every source is a write, and no two writes come right after the same one. */
static bool is_well_formed(const struct execution *execution)
{
    unsigned followed = 0;
    for (unsigned event = 0; event < execution->program->count; event++) {
        unsigned source = execution->sources[event];
        unsigned follows = (unsigned)is_write(execution, event) << source;
        if (!is_write(execution, source) || (followed & follows))
            return false;
        followed |= follows;
    }
    return true;
}

/* The paper's names. The last four relate events of a kind to themselves. */
struct graph {
    struct relation sb, same_word, rf, mo, rb, updates, releases, acquires, sc;
};

static void graph_add(struct graph *graph, const struct execution *execution, unsigned event)
{
    const struct instruction *instructions = execution->program->instructions;
    const struct instruction own = instructions[event];
    const bool reads = own.mnemonic != STORE;
    const bool writes = is_write(execution, event);
    for (unsigned other = 0; other < execution->program->count; other++) {
        relate(&graph->sb, other, event, other < event && instructions[other].thread == own.thread);
        relate(&graph->same_word, other, event, instructions[other].word == own.word);
    }
    relate(&graph->rf, execution->sources[event], event, reads);
    relate(&graph->mo, execution->sources[event], event, writes);
    relate(&graph->updates, event, event, reads && writes);
    bool full = own.order == memory_order_acq_rel || own.order == memory_order_seq_cst;
    relate(&graph->releases, event, event, writes && (full || own.order == memory_order_release));
    relate(&graph->acquires, event, event, reads && (full || own.order == memory_order_acquire));
    relate(&graph->sc, event, event, own.order == memory_order_seq_cst);
}

static struct graph graph_of(const struct execution *execution)
{
    struct graph graph = {0};
    for (unsigned event = 0; event < execution->program->count; event++)
        graph_add(&graph, execution, event);
    graph.mo = closure(graph.mo);
    for (unsigned event = 0; event < execution->program->count; event++)
        if (!is_write(execution, event))
            graph.rb.after[event] = graph.mo.after[execution->sources[event]];
    return graph;
}

/* An update comes right after the write that it reads, so atomicity needs no axiom. */
static bool is_consistent(const struct graph *g)
{
    if (!is_irreflexive(g->mo) || !is_irreflexive(closure(either(g->sb, g->rf))))
        return false;
    struct relation sequence = either(g->releases, then(g->releases, both(g->sb, g->same_word)));
    sequence = either(sequence, then(sequence, closure(then(g->rf, g->updates))));
    struct relation hb = closure(either(g->sb, then(then(sequence, g->rf), g->acquires)));
    struct relation eco = closure(either(g->rf, either(g->mo, g->rb)));
    struct relation scb = either(g->sb, then(g->sb, then(hb, g->sb)));
    scb = either(scb, either(both(hb, g->same_word), either(g->mo, g->rb)));
    return is_irreflexive(then(hb, eco)) && is_irreflexive(closure(then(then(g->sc, scb), g->sc)));
}

static void judge(const struct execution *execution, struct hash_set *outcomes)
{
    if (!is_well_formed(execution))
        return;
    struct graph graph = graph_of(execution);
    if (!is_consistent(&graph))
        return;
    struct outcome outcome = {0};
    for (unsigned event = 0; event < execution->program->count; event++) {
        const struct instruction *instruction = &execution->program->instructions[event];
        if (instruction->mnemonic != STORE)
            outcome.found[event] = value_of(execution, execution->sources[event]);
        if (is_write(execution, event) && !graph.mo.after[event])
            outcome.final[instruction->word] = instruction->value;
    }
    outcome_add(outcomes, &outcome);
}

/* NOLINTNEXTLINE(misc-no-recursion): no deeper than the program is long. */
static void try_sources(struct execution *execution, unsigned event, struct hash_set *outcomes)
{
    const struct program *program = execution->program;
    if (event == program->count) {
        judge(execution, outcomes);
        return;
    }
    const unsigned word = program->instructions[event].word;
    for (unsigned source = 0; source < EVENTS; source++) {
        bool may_write = source < program->count && source != event &&
                         program->instructions[source].word == word &&
                         program->instructions[source].mnemonic != LOAD;
        execution->sources[event] = source;
        if (may_write || source == INITIAL + word)
            try_sources(execution, event + 1, outcomes);
    }
}

void axioms_enumerate(const struct program *program, struct hash_set *outcomes)
{
    try_sources(&(struct execution){.program = program}, 0, outcomes);
}
