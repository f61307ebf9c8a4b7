/*
 * The items of a history as pointers, and the account of their disposal: each item that was offered
 * is disposed of exactly once, and never while a match function or an iterator is showing it.
 */
#ifndef HISTORY_LEDGER_H
#define HISTORY_LEDGER_H

#include "tests/history/history.h"

/* NULL stands for NO_ITEM. */
void *item_pointer(unsigned item);
unsigned item_number(const void *pointer);

void ledger_clear(void);
void ledger_offered(item_set items);
bool ledger_is_offered(unsigned item);

/* The start and the end of an inspection. */
void ledger_show(unsigned item);
void ledger_hide(unsigned item);

/* The threads that were showing items are gone. */
void ledger_hide_all(void);

/* A queue's dispose function. */
void ledger_dispose(void *pointer, void *context);

/* For when a queue with that dispose function has been destroyed. */
void ledger_check_all_disposed(void);

#endif
