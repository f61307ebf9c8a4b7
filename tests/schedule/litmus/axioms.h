/*
 * The memory model as axioms on whole executions, which share nothing with the machine: RC11
 * (Lahav, Vafeiadis, Kang, Hur and Dreyer, 2017). A thread is taken to touch some private word
 * between any two instructions, as a C program does, so the paper's sb between different words is
 * sb.
 */
#ifndef LITMUS_AXIOMS_H
#define LITMUS_AXIOMS_H

#include "tests/schedule/litmus/program.h"

/* Adds the outcome of every consistent execution of a program's loads, stores, swaps and CASes. */
void axioms_enumerate(const struct program *program, struct hash_set *outcomes);

#endif
