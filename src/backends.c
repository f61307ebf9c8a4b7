/* The only part of the core that names backends: what each is called, and its offer and poll. */
#include "src/backends.h"

#include "reclaim/custom.h"
#include "reclaim/detector.h"
#include "reclaim/hazard.h"
#include "reclaim/tagged.h"
#include "src/fifo.h"
#ifdef CLQ_WITH_RCU
#include "reclaim/rcu.h"
#endif

#include <stdlib.h>
#include <string.h>

static clq_status hazard_offer(clq_queue *q, void *item)
{
    return fifo_offer(&hazard_backend, q, item);
}

static void *hazard_poll(clq_queue *q)
{
    return fifo_poll(&hazard_backend, q);
}

static clq_status hazard_classic_offer(clq_queue *q, void *item)
{
    return classic_offer(&hazard_backend, q, item);
}

static void *hazard_classic_poll(clq_queue *q)
{
    return classic_poll(&hazard_backend, q);
}

#ifdef CLQ_WITH_RCU
static clq_status rcu_offer(clq_queue *q, void *item)
{
    return fifo_offer(&rcu_backend, q, item);
}

static void *rcu_poll(clq_queue *q)
{
    return fifo_poll(&rcu_backend, q);
}

static clq_status rcu_classic_offer(clq_queue *q, void *item)
{
    return classic_offer(&rcu_backend, q, item);
}

static void *rcu_classic_poll(clq_queue *q)
{
    return classic_poll(&rcu_backend, q);
}
#endif

static clq_status tagged_offer(clq_queue *q, void *item)
{
    return fifo_offer(&tagged_backend, q, item);
}

static void *tagged_poll(clq_queue *q)
{
    return fifo_poll(&tagged_backend, q);
}

static clq_status tagged_classic_offer(clq_queue *q, void *item)
{
    return classic_offer(&tagged_backend, q, item);
}

static void *tagged_classic_poll(clq_queue *q)
{
    return classic_poll(&tagged_backend, q);
}

/* The same code, through a table that is not a constant. */
static clq_status any_offer(clq_queue *q, void *item)
{
    detector_release(q);
    return fifo_offer(q->backend, q, item);
}

static void *any_poll(clq_queue *q)
{
    void *item = fifo_poll(q->backend, q);
    detector_acquire(q);
    return item;
}

/*
 * The default backend is spared the dispatch, and the guard as well while its thread stays in one
 * node. What is left is a function without a frame or a taken branch.
 */
clq_status clq_offer(clq_queue *q, void *item)
{
    if (UNLIKELY(!q))
        return CLQ_ERR_OPTION;
    if (UNLIKELY(!is_item(item)))
        return CLQ_ERR_ITEM;
    struct node *node = cell_ptr(&q->tail.link.cell);
    if (UNLIKELY(q->calls.offer != hazard_offer || !hazard_still_holds(HOLD_TAIL, node)))
        return q->calls.offer(q, item);
    struct place last = place_of(node, 0);
    return offer_finish(q, item, offer_attempt(&hazard_backend, q, &last, item));
}

void *clq_poll(clq_queue *q)
{
    if (UNLIKELY(!q))
        return NULL;
    struct node *node = cell_ptr(&q->head.link.cell);
    if (UNLIKELY(q->calls.poll != hazard_poll || !hazard_still_holds(HOLD_HEAD, node)))
        return q->calls.poll(q);
    struct place first = place_of(node, 0);
    void *item = NULL;
    enum attempt attempt = poll_attempt(&hazard_backend, q, &first, &item);
    return poll_finish(q, item, attempt);
}

static const struct {
    const char *name;
    const char *alias;
    struct engine engine;
} backends[] = {
    [CLQ_BACKEND_DEFAULT] = {"default", NULL, {0}},
    [CLQ_BACKEND_HAZARD] = {"hazard",
                            "hp",
                            {&hazard_backend,
                             {hazard_offer, hazard_poll},
                             {hazard_classic_offer, hazard_classic_poll}}},
#ifdef CLQ_WITH_RCU
    [CLQ_BACKEND_RCU] = {"rcu",
                         "urcu",
                         {&rcu_backend,
                          {rcu_offer, rcu_poll},
                          {rcu_classic_offer, rcu_classic_poll}}},
#else
    [CLQ_BACKEND_RCU] = {"rcu", "urcu", {0}},
#endif
    [CLQ_BACKEND_TAGGED] = {"tagged",
                            NULL,
                            {&tagged_backend,
                             {tagged_offer, tagged_poll},
                             {tagged_classic_offer, tagged_classic_poll}}},
    [CLQ_BACKEND_CUSTOM] = {"custom",
                            NULL,
                            {&clq_custom_backend, {any_offer, any_poll}, {any_offer, any_poll}}},
};

static bool is_known(clq_backend id)
{
    return (size_t)id < sizeof backends / sizeof backends[0];
}

const char *clq_backend_name(clq_backend backend)
{
    return is_known(backend) ? backends[backend].name : "unknown";
}

static const char white_space[] = " \t\n\v\f\r";

static bool is_blank(const char *text)
{
    return text[strspn(text, white_space)] == '\0';
}

/* Compares in ASCII, whatever the locale. `word` is lower-case letters. */
static bool text_is_word(const char *text, const char *word)
{
    const char lower_case_bit = 'a' - 'A';
    text += strspn(text, white_space);
    for (; *word; text++, word++)
        if ((*text | lower_case_bit) != *word)
            return false;
    return is_blank(text);
}

clq_status clq_backend_parse(const char *name, clq_backend *out)
{
    if (!out)
        return CLQ_ERR_OPTION;
    for (clq_backend id = CLQ_BACKEND_HAZARD; name && is_known(id); id++) {
        if (id == CLQ_BACKEND_CUSTOM)
            continue;
        const char *alias = backends[id].alias;
        if (text_is_word(name, backends[id].name) || (alias && text_is_word(name, alias))) {
            *out = id;
            return CLQ_OK;
        }
    }
    return CLQ_ERR_BACKEND;
}

clq_status clq_engine_choose(clq_backend *id, struct engine *engine)
{
    if (*id == CLQ_BACKEND_DEFAULT) {
        const char *name = getenv("CLQ_BACKEND");
        if (!name || is_blank(name))
            *id = CLQ_BACKEND_HAZARD;
        else if (clq_backend_parse(name, id) != CLQ_OK)
            return CLQ_ERR_BACKEND;
    }
    if (!is_known(*id))
        return CLQ_ERR_BACKEND;
    *engine = backends[*id].engine;
    if (!engine->backend)
        return CLQ_ERR_UNSUPPORTED;
    if (detector_needs_telling())
        *engine = (struct engine){engine->backend, {any_offer, any_poll}, {any_offer, any_poll}};
    return CLQ_OK;
}
