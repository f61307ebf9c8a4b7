/*
 * Making nodes, and chains of them. Widths grow fourfold from a list's narrowest to its widest,
 * with a size class for each.
 */
#ifndef CLQ_CHAIN_H
#define CLQ_CHAIN_H

#include "src/list/tickets.h"

enum { GROWTH_BITS = 2, WIDTH_GROWTH = 1 << GROWTH_BITS };

/* What is wanted of a new node. */
struct shape {
    size_t width;     /* at least so many slots, or as many as a node can have */
    bool for_tickets; /* offers will take tickets in it, if it has counters */
    bool scattered;   /* and it should keep neighbours apart, if it can */
};

/* The first class whose nodes have at least `width` slots. */
ALWAYS_INLINE uint32_t class_for(uint32_t narrowest, size_t width)
{
    uint32_t index = 0;
    for (size_t slots = narrowest; slots < width; slots *= WIDTH_GROWTH)
        index++;
    return index;
}

ALWAYS_INLINE uint32_t class_width(const struct list *list, uint32_t index)
{
    uint32_t width = list->narrowest << GROWTH_BITS * index;
    return width < list->widest ? width : list->widest;
}

/* The one class that a list uses once it has a reserve with those bounds. */
ALWAYS_INLINE uint32_t reserve_class(const struct list *list, struct bounds bounds)
{
    const size_t width = bounds.items > QUIET_NODE || bounds.threads > 2 ? TICKET_NODE : QUIET_NODE;
    return class_for(list->narrowest, width < list->widest ? width : list->widest);
}

/* Nodes that hold the items to offer, and that no other thread can reach yet. */
struct chain {
    struct node *first;
    struct node *last;
    uint64_t base;      /* the first's, once the nodes have been given positions */
    size_t before_last; /* the slots of all nodes but the last */
};

ALWAYS_INLINE struct node *chain_next(const struct chain *chain, struct node *node)
{
    return node == chain->last ? NULL : cell_ptr(node_link(node));
}

/* Puts the items into an empty chain. False if memory runs out: discard what it has made. */
bool clq_chain_build(struct list *list, struct chain *chain, struct shape shape, void *const *items,
                     size_t count);

/* The empty node with which a list starts. NULL if there is no memory. */
struct node *clq_node_make_first(struct list *list);

void clq_chain_discard(struct guard guard, struct chain chain);

/* Gives an unlinked node its positions. */
ALWAYS_INLINE void node_set_base(struct node *node, uint64_t base, uintptr_t rank)
{
    /* Partners: the acquires in ref_rank and ref_to. */
    shared_store(&node->rank, rank, release);
    shared_store(&node->base, base, release);
}

#endif
