#include "tests/schedule/litmus/run.h"

#include "tests/history/stage.h"
#include "tests/schedule/buffers.h"
#include "tests/schedule/memory.h"
#include "tests/schedule/scheduler.h"
#include "tests/schedule/weak/races.h"
#include "tests/schedule/weak/sync.h"

#include <stdarg.h>
#include <stdlib.h>

/* As many as a search can merge on, and more than the longest improvised program can use. */
enum { PREEMPTIONS = 7 };

static struct {
    const struct program *program;
    struct outcome outcome;
    bool raced;
    /* x and y share a unit, so that the machine has to tell them apart by their bytes. */
    alignas(uint64_t) uint32_t words[WORDS + 1];
} run;

/* A race stops only the thread that finds it. */
void stage_fail(const char *check, const char *format, ...)
{
    if (strcmp(check, "data race") == 0) {
        run.raced = true;
        scheduler_wait();
    }
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "FAILED [%s] ", check);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    exit(EXIT_FAILURE);
}

static void perform_otherwise(enum mnemonic mnemonic, struct word word)
{
    static const enum touch_kind kinds[] = {
        [READ] = PLAIN_READ, [WRITE] = PLAIN_WRITE, [FREE] = FREEING};
    scheduler_step();
    if (mnemonic == LOCK)
        sync_pass_lock(word.address);
    else if (mnemonic == MEMBARRIER)
        sync_fence_all();
    else
        races_check_plain(word.address, word.size, kinds[mnemonic], NULL);
}

/* Returns what it found. */
static unsigned perform(const struct instruction *instruction)
{
    struct word word = {(char *)&run.words[instruction->word], sizeof run.words[0]};
    uint32_t expected = instruction->expected;
    switch (instruction->mnemonic) {
    case LOAD:
    case NEED:
        return (unsigned)memory_load(word, instruction->order);
    case STORE:
        memory_store(word, instruction->value, instruction->order);
        return 0;
    case SWAP:
        return (unsigned)memory_update(word, OP_EXCHANGE, instruction->value, instruction->order);
    case CAS:
        memory_cas(word, &expected, instruction->value, instruction->order);
        return expected;
    default:
        perform_otherwise(instruction->mnemonic, word);
        return 0;
    }
}

static void perform_own_instructions(void)
{
    for (unsigned i = 0; i < run.program->count; i++) {
        const struct instruction *instruction = &run.program->instructions[i];
        if (instruction->thread + 1 != this_thread)
            continue;
        run.outcome.found[i] = perform(instruction);
        if (instruction->mnemonic == NEED && run.outcome.found[i] != instruction->value)
            return;
    }
}

enum ending program_run(const struct program *program, const struct strategy *strategy,
                        unsigned stale, struct outcome *outcome)
{
    run = (__typeof__(run)){.program = program};
    choices_begin(strategy);
    scheduler_reset();
    buffers_reset();
    sync_weaken_memory();
    choices_begin_race((struct budget){{[COST_PREEMPTION] = PREEMPTIONS, [COST_STALE] = stale}});
    for (unsigned thread = 0; thread <= program->instructions[program->count - 1].thread; thread++)
        scheduler_start(thread + 1, perform_own_instructions);
    bool completed = scheduler_run();
    *outcome = run.outcome;
    for (unsigned word = 0; word < WORDS; word++)
        outcome->final[word] = run.words[word];
    if (run.raced)
        return ENDS_IN_RACE;
    return completed ? ENDS_WELL : ENDS_MERGED;
}
