#include "tests/schedule/litmus/program.h"

#include "tests/history/mix.h"
#include "tests/history/stage.h"
#include "tests/support/random.h"

#include <string.h>

static const char *const mnemonics[MNEMONICS] = {
    "load", "store", "swap", "cas", "need", "read", "write", "free", "lock", "membarrier",
};

static const char *const orders[] = {
    [memory_order_relaxed] = "rlx", [memory_order_consume] = "con", [memory_order_acquire] = "acq",
    [memory_order_release] = "rel", [memory_order_acq_rel] = "ar",  [memory_order_seq_cst] = "sc",
};

static unsigned index_of(const char *name, const char *const *names, unsigned count)
{
    for (unsigned index = 0; index < count; index++)
        if (strcmp(name, names[index]) == 0)
            return index;
    stage_fail("litmus", "there is no such word as %s", name);
}

static struct instruction instruction_parse(const char *text, size_t length, unsigned thread)
{
    char line[40];
    char mnemonic[12] = "";
    char order[4] = "rlx";
    char word = 'x';
    char value = '0';
    char expected = '0';
    snprintf(line, sizeof line, "%.*s", (int)length, text);
    sscanf(line, "%11s %c %3s %c %c", mnemonic, &word, order, &value, &expected);
    return (struct instruction){
        .thread = thread,
        .mnemonic = index_of(mnemonic, mnemonics, MNEMONICS),
        .word = (unsigned)(word - 'x'),
        .order = index_of(order, orders, sizeof orders / sizeof orders[0]),
        .value = (unsigned)(value - '0'),
        .expected = (unsigned)(expected - '0'),
    };
}

struct program program_parse(const char *text)
{
    struct program program = {0};
    for (unsigned thread = 0; *text;) {
        if (program.count == MOST_INSTRUCTIONS || thread == PROGRAM_THREADS)
            stage_fail("litmus", "a program is too long at %s", text);
        size_t length = strcspn(text, ",|");
        program.instructions[program.count++] = instruction_parse(text, length, thread);
        text += length;
        thread += *text == '|';
        text += *text != '\0';
    }
    return program;
}

void program_print(const struct program *program, FILE *out)
{
    for (unsigned i = 0; i < program->count; i++) {
        const struct instruction *each = &program->instructions[i];
        if (i > 0)
            fputs(each->thread == each[-1].thread ? ", " : " | ", out);
        fprintf(out, "%s %c %s %u %u", mnemonics[each->mnemonic], 'x' + each->word,
                orders[each->order], each->value, each->expected);
    }
    fputc('\n', out);
}

static memory_order order_improvise(struct random *random, enum mnemonic mnemonic)
{
    static const memory_order for_updates[] = {memory_order_acquire, memory_order_release,
                                               memory_order_acq_rel};
    size_t strength = random_below(random, 4);
    if (strength != 1)
        return strength == 0 ? memory_order_relaxed : memory_order_seq_cst;
    if (mnemonic == LOAD || mnemonic == STORE)
        return mnemonic == LOAD ? memory_order_acquire : memory_order_release;
    return for_updates[random_below(random, 3)];
}

/* A thread mostly goes on to another word, since that is what it takes to see any weakness. */
struct program program_improvise(uint64_t seed)
{
    static const enum mnemonic mix_of[] = {LOAD, LOAD, LOAD, STORE, STORE, STORE, SWAP, CAS};
    struct random random = random_from(seed);
    struct program program = {.count = 4 + (unsigned)random_below(&random, 5)};
    unsigned threads = 2 + (unsigned)random_below(&random, program.count / 2 - 1);
    unsigned words = 2 + (unsigned)random_below(&random, 2);
    unsigned word = 0;
    for (unsigned i = 0; i < program.count; i++) {
        enum mnemonic mnemonic = mix_of[random_below(&random, sizeof mix_of / sizeof mix_of[0])];
        word += random_below(&random, 3) > 0 ? 1 : (unsigned)random_below(&random, words);
        program.instructions[i] = (struct instruction){
            .thread = i * threads / program.count,
            .mnemonic = mnemonic,
            .word = word % words,
            .order = order_improvise(&random, mnemonic),
            .value = i + 1,
        };
        if (random_below(&random, 2))
            program.instructions[i].expected = (unsigned)random_below(&random, program.count + 1);
    }
    return program;
}

const char *outcome_text(const struct program *program, const struct outcome *outcome)
{
    static char text[MOST_INSTRUCTIONS + sizeof " x=0 y=0 z=0"];
    char *end = text;
    for (unsigned i = 0; i < program->count; i++)
        if (program->instructions[i].mnemonic <= CAS && program->instructions[i].mnemonic != STORE)
            *end++ = (char)('0' + outcome->found[i]);
    for (unsigned word = 0; word < WORDS; word++)
        end += sprintf(end, " %c=%u", 'x' + word, outcome->final[word] % 10);
    return text;
}

void outcome_add(struct hash_set *set, const struct outcome *outcome)
{
    uint64_t hash = 0;
    for (unsigned i = 0; i < MOST_INSTRUCTIONS; i++)
        hash = mix(hash, outcome->found[i]);
    for (unsigned word = 0; word < WORDS; word++)
        hash = mix(hash, outcome->final[word]);
    hash_set_raise(set, hash, 0);
}
