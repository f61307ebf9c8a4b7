/*
 * Sends values between threads. With "wrong" or "wrong in a reserve" it reads one that it has
 * freed.
 */
#include <clq/clq.h>
#include <pthread.h>
#include <string.h>

enum { SIZE = 20, COUNT = 3000 };

static void *send_all(void *q)
{
    char value[SIZE] = "value";
    for (int i = 0; i < COUNT && clq_send(q, value, CLQ_FOREVER) == CLQ_OK; i++)
        continue;
    return NULL;
}

/* The bytes that it reads must add up, so that the reads stay. 0 if all went well. */
static int run(bool is_reserved, bool is_wrong)
{
    static clq_queue *kept[2]; /* until exit, which is no leak */
    clq_options options = CLQ_OPTIONS_INIT;
    options.value_size = SIZE;
    options.max_items = 100;
    clq_queue *q;
    pthread_t senders[2];
    if (clq_create_with(&q, &options) || (is_reserved && clq_reserve(q, options.max_items, 3)) ||
        pthread_create(&senders[0], NULL, send_all, q) ||
        pthread_create(&senders[1], NULL, send_all, q))
        return 2;
    kept[is_reserved] = q;
    int mismatches = 0;
    void *value = NULL;
    for (int i = 0; i < 2 * COUNT && clq_take(q, &value, CLQ_FOREVER) == CLQ_OK; i++) {
        mismatches += ((volatile char *)value)[4] != 'e' || ((volatile char *)value)[SIZE - 1];
        clq_value_free(q, value);
    }
    pthread_join(senders[0], NULL);
    pthread_join(senders[1], NULL);
    if (is_wrong && value)
        mismatches += ((volatile char *)value)[4] != 'e';
    return mismatches || !clq_is_empty(kept[is_reserved]);
}

int main(int argc, char **argv)
{
    const char *fate = argc > 1 ? argv[1] : "right";
    return run(false, strcmp(fate, "wrong") == 0) ||
           run(true, strcmp(fate, "wrong in a reserve") == 0);
}
