/* The only part of the core that names backends: what each is called, and its copy of the calls. */
#include "src/backends.h"

#include "platform/environment.h"
#include "reclaim/custom.h"
#include "reclaim/hazard.h"
#include "reclaim/tagged.h"
#include "src/ends/offer.h"
#ifdef CLQ_WITH_RCU
#include "reclaim/rcu.h"
#endif

#include <string.h>

/* Takes the first occurrence of a pointer. *room_made is the cursor's. */
ALWAYS_INLINE bool remove_identical(const struct backend *backend, struct ends *ends,
                                    struct handle *handle, const void *wanted, size_t *room_made)
{
    struct guard guard = guard_enter(backend, &ends->list, &handle->reader);
    struct cursor cursor;
    cursor_start(&cursor, guard);
    void *item;
    while ((item = cursor_seek(&cursor))) {
        if (item != wanted)
            cursor_pass(&cursor);
        else if (cursor_take(&cursor, item))
            break;
    }
    if (item && has_emptied_node(&cursor))
        cursor_step(&cursor);
    *room_made = cursor.room_made;
    cursor_finish(&cursor);
    guard_leave(guard);
    bookmarks_review(backend->counted, handle);
    return item != NULL;
}

/* With a constant table, the compiler makes each of these for that backend alone. */
#define DEFINE_ENGINE(name, table)                                                                 \
    static clq_status name##_offer(struct ends *ends, struct handle *handle, void *item)           \
    {                                                                                              \
        return ends_offer(table, ends, handle, &item, 1);                                          \
    }                                                                                              \
    static clq_status name##_offer_all(struct ends *ends, struct handle *handle,                   \
                                       void *const *items, size_t count)                           \
    {                                                                                              \
        return ends_offer(table, ends, handle, items, count);                                      \
    }                                                                                              \
    static struct polled name##_poll(struct ends *ends, struct handle *handle)                     \
    {                                                                                              \
        return ends_poll(table, ends, handle);                                                     \
    }                                                                                              \
    static bool name##_remove(struct ends *ends, struct handle *handle, const void *item,          \
                              size_t *room_made)                                                   \
    {                                                                                              \
        return remove_identical(table, ends, handle, item, room_made);                             \
    }                                                                                              \
    static const struct engine name##_engine = {table, name##_offer, name##_offer_all,             \
                                                name##_poll, name##_remove};

DEFINE_ENGINE(hazard, &hazard_backend)
#ifdef CLQ_WITH_RCU
DEFINE_ENGINE(rcu, &rcu_backend)
#endif
DEFINE_ENGINE(tagged, &tagged_backend)
DEFINE_ENGINE(custom, &clq_custom_backend)

static const struct {
    const char *name;
    const char *alias;
    const struct engine *engine;
} backends[] = {
    [CLQ_BACKEND_DEFAULT] = {"default", NULL, NULL},
    [CLQ_BACKEND_HAZARD] = {"hazard", "hp", &hazard_engine},
#ifdef CLQ_WITH_RCU
    [CLQ_BACKEND_RCU] = {"rcu", "urcu", &rcu_engine},
#else
    [CLQ_BACKEND_RCU] = {"rcu", "urcu", NULL},
#endif
    [CLQ_BACKEND_TAGGED] = {"tagged", NULL, &tagged_engine},
    [CLQ_BACKEND_CUSTOM] = {"custom", NULL, &custom_engine},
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

clq_status clq_engine_choose(clq_backend *id, const struct engine **engine)
{
    if (*id == CLQ_BACKEND_DEFAULT) {
        const char *name = trusted_getenv("CLQ_BACKEND");
        if (!name || is_blank(name))
            *id = CLQ_BACKEND_HAZARD;
        else if (clq_backend_parse(name, id) != CLQ_OK)
            return CLQ_ERR_BACKEND;
    }
    if (!is_known(*id))
        return CLQ_ERR_BACKEND;
    *engine = backends[*id].engine;
    return *engine ? CLQ_OK : CLQ_ERR_UNSUPPORTED;
}
