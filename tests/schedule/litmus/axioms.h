/*
 * The memory model as axioms on whole executions, which share nothing with the machine: RC11
 * (Lahav, Vafeiadis, Kang, Hur and Dreyer, 2017), with the order that C++20 gives sequentially
 * consistent accesses.
 */
#ifndef LITMUS_AXIOMS_H
#define LITMUS_AXIOMS_H

#include "tests/schedule/litmus/program.h"

/* Adds the outcome of every consistent execution of a program's loads, stores, swaps and CASes. */
void axioms_enumerate(const struct program *program, struct hash_set *outcomes);

#endif
