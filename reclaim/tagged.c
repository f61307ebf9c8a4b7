/* The tagged backend's free lists: a counted Treiber stack on each shelf. */
#include "reclaim/tagged.h"

#include "reclaim/cell.h"

clq_status clq_tagged_attach(struct domain *domain)
{
    if (!HAVE_COUNTED_CAS)
        return CLQ_ERR_UNSUPPORTED;
    for (uint32_t i = 0; i < domain->pool.shelf_count; i++)
        counted_store_count(&domain->pool.shelves[i].free_list, CLQ_FIRST_COUNT);
    return CLQ_OK;
}

void clq_tagged_detach(struct domain *domain)
{
    for (uint32_t i = 0; i < domain->pool.shelf_count; i++)
        clq_blocks_free(cell_ptr(&domain->pool.shelves[i].free_list.cell));
}

void clq_tagged_retire(struct domain *domain, void *guard, struct block *block)
{
    (void)domain, (void)guard;
    struct cell *list = &block->shelf->free_list.cell;
    struct pointer top;
    do {
        top = cell_load(true, list);
        block_set_next(block, top.ptr);
    } while (!cell_swing(true, list, top, block));
}

struct block *clq_tagged_reuse(struct shelf *shelf)
{
    struct cell *list = &shelf->free_list.cell;
    for (struct pointer top; (top = cell_load(true, list)).ptr;) {
        struct block *rest = block_next(top.ptr);
        if (cell_swing(true, list, top, rest)) {
            if (rest)
                block_prefetch(shelf, rest);
            return top.ptr;
        }
    }
    return NULL;
}
