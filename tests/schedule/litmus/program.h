/* A litmus program: a few threads, each with a few accesses to the words x, y and z. */
#ifndef LITMUS_PROGRAM_H
#define LITMUS_PROGRAM_H

#include "tests/schedule/hash_set.h"

#include <stdatomic.h>
#include <stdio.h>

enum { PROGRAM_THREADS = 4, WORDS = 3, MOST_INSTRUCTIONS = 10 };

/* The axioms know only the first four. */
enum mnemonic {
    LOAD,  /* load WORD ORDER */
    STORE, /* store WORD ORDER VALUE */
    SWAP,  /* swap WORD ORDER VALUE */
    CAS,   /* cas WORD ORDER VALUE EXPECTED */
    NEED,  /* need WORD ORDER VALUE: a load, after which the thread stops unless it found that */
    READ,  /* read WORD, a plain access like the next two */
    WRITE, /* write WORD */
    FREE,  /* free WORD */
    LOCK,  /* lock WORD: the kernel takes a lock and drops it */
    MEMBARRIER, /* membarrier */
    MNEMONICS,
};

struct instruction {
    unsigned thread;
    enum mnemonic mnemonic;
    unsigned word;
    memory_order order;
    unsigned value; /* a digit. Every word starts as 0. */
    unsigned expected;
};

/* Each thread's instructions are together, and in order. */
struct program {
    unsigned count;
    struct instruction instructions[MOST_INSTRUCTIONS];
};

/* What each load, swap and cas found, and what the words held in the end. */
struct outcome {
    unsigned found[MOST_INSTRUCTIONS];
    unsigned final[WORDS];
};

/* Commas part the instructions, and bars the threads. */
struct program program_parse(const char *text);
void program_print(const struct program *program, FILE *out);

/*
 * Two to four threads of loads, stores, swaps and CASes, each of which writes a value of its own.
 */
struct program program_improvise(uint64_t seed);

/* Such as "10 x=1 y=1 z=0", for a program that reads twice. It lasts until the next call. */
const char *outcome_text(const struct program *program, const struct outcome *outcome);
void outcome_add(struct hash_set *set, const struct outcome *outcome);

#endif
