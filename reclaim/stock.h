/*
 * A stock: pieces of one size that clq_reserve has taken in advance, in one allocation.
 *
 * A bit for each piece says that it is in stock. A pool's free list would not do: a thread that
 * stalls while it takes from that has the whole list in hand, and the others would allocate. Here
 * it holds one piece.
 */
#ifndef CLQ_STOCK_H
#define CLQ_STOCK_H

#include "platform/atomics.h"

#include <clq/clq.h>

/* What a reserve is for. */
struct bounds {
    size_t items;
    size_t threads;
};

struct stock {
    struct stock *older; /* of the same owner, from an earlier reserve */
    size_t bytes;        /* of its allocation */
    char *pieces;
    size_t piece_size;
    size_t count;
    struct bounds bounds;
    char apart_from_the_constants[CACHE_LINE];
    _Atomic size_t rotor;   /* the word in which the last piece was found */
    _Atomic size_t returns; /* how often a piece has come back */
    _Atomic uintptr_t words[];
};

/* With every piece in stock, and every page touched. NULL if there is no memory for so many. */
struct stock *clq_stock_make(const clq_allocator *allocator, size_t count, size_t piece_size);

/* Adds one to a list that only grows. False if another has been added since `latest`. */
bool clq_stock_publish(_Atomic(struct stock *) *stocks, struct stock *latest, struct stock *stock);

/* Frees a list, whatever is still out of it. */
void clq_stocks_free(struct stock *stocks, const clq_allocator *allocator);

/* Says whether a piece may be used again yet. */
typedef bool piece_test(void *piece, void *context);

/* A piece that passes the test, if there is one; or NULL. Lock-free. */
void *clq_stock_take(struct stock *stock, piece_test *is_usable, void *context);

/* The stock in a list that a piece is from, or NULL. */
ALWAYS_INLINE struct stock *stock_of(struct stock *stock, const void *piece)
{
    while (stock && (uintptr_t)piece - (uintptr_t)stock->pieces >= stock->count * stock->piece_size)
        stock = stock->older;
    return stock;
}

void clq_stock_give(struct stock *stock, void *piece);

/* How many pieces are in stock. */
size_t clq_stock_level(struct stock *stock);

#endif
