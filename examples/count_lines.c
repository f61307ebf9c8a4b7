/*
 * Counts lines and bytes as `wc -lc` does, once on each backend. Reader threads pass chunks of the
 * files to worker threads. The chunks are the queue's own values, filled and read in place. The
 * queue has a limit, which bounds the memory and makes a fast reader wait.
 *
 *     count_lines FILE...        "-" is standard input
 */
#define _POSIX_C_SOURCE 200809L
#include "must.h"

#include <errno.h>
#include <inttypes.h>
#include <stdatomic.h>
#include <sys/stat.h>

#if defined(_WIN32)
#include <fcntl.h>
#include <io.h>
#endif

enum { READERS = 2, WORKERS = 4, CHUNKS = 32, CHUNK_SIZE = 64 * 1024 };

struct input {
    const char *name;
    FILE *copy; /* of a pipe or a device, which could not be read again for the next backend */
};

struct chunk {
    size_t size;
    char bytes[CHUNK_SIZE];
};

struct pipeline {
    clq_queue *inputs;
    clq_queue *chunks;
    _Atomic uint64_t lines;
    _Atomic uint64_t bytes;
};

static void must_read(bool succeeded, const struct input *input)
{
    if (!succeeded)
        die(input->name, strerror(errno));
}

static void offer_chunks(struct pipeline *pipeline, const struct input *input)
{
    FILE *file = input->copy ? input->copy : fopen(input->name, "rb");
    must_read(file != NULL, input);
    while (!feof(file)) {
        struct chunk *chunk = clq_value_new(pipeline->chunks);
        if (!chunk)
            die("clq_value_new", "out of memory");
        chunk->size = fread(chunk->bytes, 1, CHUNK_SIZE, file);
        must_read(!ferror(file), input);
        must(clq_put(pipeline->chunks, chunk, CLQ_FOREVER));
    }
    if (input->copy)
        rewind(file);
    else
        fclose(file);
}

static void *reader(void *context)
{
    struct pipeline *pipeline = context;
    for (const struct input *input; (input = clq_poll(pipeline->inputs));)
        offer_chunks(pipeline, input);
    return NULL;
}

static void *worker(void *context)
{
    struct pipeline *pipeline = context;
    for (struct chunk *chunk; (chunk = take_until_closed(pipeline->chunks));) {
        uint64_t lines = 0;
        for (size_t i = 0; i < chunk->size; i++)
            lines += chunk->bytes[i] == '\n';
        pipeline->lines += lines;
        pipeline->bytes += chunk->size;
        clq_value_free(pipeline->chunks, chunk);
    }
    return NULL;
}

static void count_on(clq_backend backend, struct input *inputs, int input_count)
{
    struct pipeline pipeline = {0};
    clq_status status = clq_create(&pipeline.inputs, backend);
    if (status == CLQ_ERR_UNSUPPORTED) {
        fprintf(stderr, "%s: %s\n", clq_backend_name(backend), clq_strerror(status));
        return;
    }
    must(status);
    clq_options options = CLQ_OPTIONS_INIT;
    options.backend = backend;
    options.max_items = CHUNKS;
    options.value_size = sizeof(struct chunk);
    must(clq_create_with(&pipeline.chunks, &options));
    for (int i = 0; i < input_count; i++)
        must(clq_offer(pipeline.inputs, &inputs[i]));

    pthread_t readers[READERS];
    pthread_t workers[WORKERS];
    start_threads(readers, READERS, reader, &pipeline);
    start_threads(workers, WORKERS, worker, &pipeline);
    join_threads(readers, READERS);
    clq_close(pipeline.chunks); /* the workers finish what is queued, and then stop */
    join_threads(workers, WORKERS);

    printf("%-6s %10" PRIu64 " lines %12" PRIu64 " bytes\n", clq_backend_name(backend),
           (uint64_t)pipeline.lines, (uint64_t)pipeline.bytes);
    clq_destroy(pipeline.inputs);
    clq_destroy(pipeline.chunks);
}

static void copy_unless_regular(struct input *input)
{
    bool is_stdin = strcmp(input->name, "-") == 0;
    struct stat info;
    if (!is_stdin && stat(input->name, &info) == 0 && S_ISREG(info.st_mode))
        return;
    FILE *source = is_stdin ? stdin : fopen(input->name, "rb");
    must_read(source != NULL, input);

    char bytes[CHUNK_SIZE];
    input->copy = tmpfile();
    bool copied = input->copy != NULL;
    for (size_t size; copied && (size = fread(bytes, 1, sizeof bytes, source)) > 0;)
        copied = fwrite(bytes, 1, size, input->copy) == size;
    must_read(!ferror(source), input);
    if (!copied || fseek(input->copy, 0, SEEK_SET) != 0)
        die("cannot write a temporary file", strerror(errno));
    if (!is_stdin)
        fclose(source);
}

int main(int argc, char **argv)
{
#if defined(_WIN32)
    _setmode(_fileno(stdin), _O_BINARY);
#endif
    int input_count = argc - 1;
    if (input_count < 1)
        die("usage", "count_lines FILE...");
    struct input *inputs = must_allocate((size_t)input_count * sizeof *inputs);
    for (int i = 0; i < input_count; i++) {
        inputs[i] = (struct input){.name = argv[i + 1]};
        copy_unless_regular(&inputs[i]);
    }
    count_on(CLQ_BACKEND_HAZARD, inputs, input_count);
    count_on(CLQ_BACKEND_RCU, inputs, input_count);
    count_on(CLQ_BACKEND_TAGGED, inputs, input_count);
    free(inputs);
    if (fflush(stdout) != 0)
        die("standard output", strerror(errno));
}
