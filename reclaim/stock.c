#include "reclaim/stock.h"

#include "platform/sanitizer.h"

#include <limits.h>
#include <string.h>

enum { WORD_BITS = sizeof(uintptr_t) * CHAR_BIT, PIECE_ALIGNMENT = 64 };

static size_t word_count(size_t pieces)
{
    return (pieces + WORD_BITS - 1) / WORD_BITS;
}

struct stock *clq_stock_make(const clq_allocator *allocator, size_t count, size_t piece_size)
{
    if (count > SIZE_MAX / 4 / (piece_size + 1))
        return NULL;
    const size_t header = sizeof(struct stock) + word_count(count) * sizeof(uintptr_t);
    size_t bytes = header + PIECE_ALIGNMENT + count * piece_size;
    bytes += -bytes % alignof(struct stock);
    struct stock *stock = allocator->allocate(bytes, alignof(struct stock), allocator->context);
    if (!stock)
        return NULL;
    memset(stock, 0, bytes);
    stock->bytes = bytes;
    stock->pieces = (char *)stock + header + -((uintptr_t)stock + header) % PIECE_ALIGNMENT;
    stock->piece_size = piece_size;
    stock->count = count;
    for (size_t word = 0, left = count; word < word_count(count); word++, left -= WORD_BITS)
        shared_store(&stock->words[word],
                     left < WORD_BITS ? ((uintptr_t)1 << left) - 1 : UINTPTR_MAX, relaxed);
    return stock;
}

bool clq_stock_publish(_Atomic(struct stock *) *stocks, struct stock *latest, struct stock *stock)
{
    stock->older = latest;
    if (shared_cas(stocks, &latest, stock))
        return true;
    stock->older = NULL;
    return false;
}

void clq_stocks_free(struct stock *stocks, const clq_allocator *allocator)
{
    for (struct stock *stock; (stock = stocks);) {
        stocks = stock->older;
        memory_allow(stock->pieces, stock->count * stock->piece_size);
        allocator->release(stock, stock->bytes, allocator->context);
    }
}

static void *take_from_word(struct stock *stock, size_t word, piece_test *is_usable, void *context)
{
    uintptr_t tried = 0;
    for (uintptr_t bits = shared_load(&stock->words[word], seq_cst); bits & ~tried;) {
        const unsigned index = (unsigned)__builtin_ctzll(bits & ~tried);
        const uintptr_t bit = (uintptr_t)1 << index;
        if (!shared_cas(&stock->words[word], &bits, bits - bit))
            continue;
        /*
         * Test it only now. Between an earlier test and our CAS, another thread could take the
         * piece, use it and give it back, with a reader still on it.
         */
        char *piece = stock->pieces + (word * WORD_BITS + index) * stock->piece_size;
        if (!is_usable || is_usable(piece, context))
            return piece;
        tried |= bit;
        bits = shared_or(&stock->words[word], bit);
    }
    return NULL;
}

/*
 * Others could take the pieces ahead of us and bring them back behind us, so that a whole round
 * finds none although there always were some. So it gives up only if none came back meanwhile.
 */
void *clq_stock_take(struct stock *stock, piece_test *is_usable, void *context)
{
    const size_t words = word_count(stock->count);
    const size_t first = shared_load(&stock->rotor, relaxed);
    size_t returns = 0;
    for (bool is_first_round = true;; is_first_round = false) {
        for (size_t i = 0, word = first; i < words; i++, word = word + 1 < words ? word + 1 : 0) {
            void *piece = take_from_word(stock, word, is_usable, context);
            if (piece && word != first)
                shared_store(&stock->rotor, word, relaxed);
            if (piece)
                return piece;
        }
        const size_t before = returns;
        returns = shared_load(&stock->returns, seq_cst);
        if (!is_first_round && returns == before)
            return NULL;
    }
}

void clq_stock_give(struct stock *stock, void *piece)
{
    const size_t index = (size_t)((char *)piece - stock->pieces) / stock->piece_size;
    const uintptr_t bit = (uintptr_t)1 << index % WORD_BITS;
    const uintptr_t bits = shared_or(&stock->words[index / WORD_BITS], bit);
    INVARIANT(!(bits & bit));
    shared_add(&stock->returns, 1);
}

size_t clq_stock_level(struct stock *stock)
{
    size_t level = 0;
    for (size_t word = 0; word < word_count(stock->count); word++)
        level += (size_t)__builtin_popcountll(shared_load(&stock->words[word], relaxed));
    return level;
}
