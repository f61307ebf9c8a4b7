/* The only part of the core that names backends: what each is called, and its offer and poll. */
#include "src/backends.h"

#include "reclaim/custom.h"
#include "reclaim/hazard.h"
#include "reclaim/tagged.h"
#include "src/append.h"
#include "src/walk.h"
#ifdef CLQ_WITH_RCU
#include "reclaim/rcu.h"
#endif

#include <stdlib.h>
#include <string.h>

static clq_status hazard_offer(clq_queue *q, void *item)
{
    return append(&hazard_backend, q, &item, 1);
}

static void *hazard_poll(clq_queue *q)
{
    return poll_oldest(&hazard_backend, q);
}

static bool hazard_remove(clq_queue *q, const void *item)
{
    return remove_identical(&hazard_backend, q, item);
}

#ifdef CLQ_WITH_RCU
static clq_status rcu_offer(clq_queue *q, void *item)
{
    return append(&rcu_backend, q, &item, 1);
}

static void *rcu_poll(clq_queue *q)
{
    return poll_oldest(&rcu_backend, q);
}

static bool rcu_remove(clq_queue *q, const void *item)
{
    return remove_identical(&rcu_backend, q, item);
}
#endif

static clq_status tagged_offer(clq_queue *q, void *item)
{
    return append(&tagged_backend, q, &item, 1);
}

static void *tagged_poll(clq_queue *q)
{
    return poll_oldest(&tagged_backend, q);
}

static bool tagged_remove(clq_queue *q, const void *item)
{
    return remove_identical(&tagged_backend, q, item);
}

/* The same code, through a table that is not a constant. */
static clq_status custom_offer(clq_queue *q, void *item)
{
    return append(q->backend, q, &item, 1);
}

static void *custom_poll(clq_queue *q)
{
    return poll_oldest(q->backend, q);
}

static bool custom_remove(clq_queue *q, const void *item)
{
    return remove_identical(q->backend, q, item);
}

static const struct {
    const char *name;
    const char *alias;
    struct engine engine;
} backends[] = {
    [CLQ_BACKEND_DEFAULT] = {"default", NULL, {0}},
    [CLQ_BACKEND_HAZARD] = {"hazard",
                            "hp",
                            {&hazard_backend, {hazard_offer, hazard_poll, hazard_remove}}},
#ifdef CLQ_WITH_RCU
    [CLQ_BACKEND_RCU] = {"rcu", "urcu", {&rcu_backend, {rcu_offer, rcu_poll, rcu_remove}}},
#else
    [CLQ_BACKEND_RCU] = {"rcu", "urcu", {0}},
#endif
    [CLQ_BACKEND_TAGGED] = {"tagged",
                            NULL,
                            {&tagged_backend, {tagged_offer, tagged_poll, tagged_remove}}},
    [CLQ_BACKEND_CUSTOM] = {"custom",
                            NULL,
                            {&clq_custom_backend, {custom_offer, custom_poll, custom_remove}}},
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
    return engine->backend ? CLQ_OK : CLQ_ERR_UNSUPPORTED;
}
