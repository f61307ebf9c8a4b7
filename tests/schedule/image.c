#include "tests/schedule/image.h"

#include "tests/history/stage.h"

#include <link.h>
#include <stdlib.h>
#include <string.h>

struct region {
    char *start;
    size_t size;
    char *pristine;
};

static struct region statics;
static struct region locals;
static uintptr_t load_address;

/* The library is linked without RELRO, so all of its writable segment stays writable. */
static int find_regions(struct dl_phdr_info *object, size_t size, void *unused)
{
    (void)size, (void)unused;
    if (!strstr(object->dlpi_name, "libclq-scheduled.so"))
        return 0;
    load_address = object->dlpi_addr;
    for (unsigned i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD && (segment->p_flags & PF_W))
            statics =
                (struct region){(char *)(load_address + segment->p_vaddr), segment->p_memsz, NULL};
        if (segment->p_type == PT_TLS)
            locals = (struct region){object->dlpi_tls_data, segment->p_memsz, NULL};
    }
    return 1;
}

static void region_capture(struct region *region)
{
    region->pristine = region->start ? malloc(region->size) : NULL;
    if (!region->pristine)
        stage_fail("simulator", "cannot copy the library's variables");
    memcpy(region->pristine, region->start, region->size);
}

void image_capture(void)
{
    dl_iterate_phdr(find_regions, NULL);
    if (locals.size > sizeof(struct thread_locals))
        stage_fail("simulator", "the library has %zu bytes of thread-local storage", locals.size);
    region_capture(&statics);
    region_capture(&locals);
}

void image_restore_statics(void)
{
    memcpy(statics.start, statics.pristine, statics.size);
}

void image_restore_locals(void)
{
    memcpy(locals.start, locals.pristine, locals.size);
}

void image_new_locals(struct thread_locals *fresh)
{
    memcpy(fresh->bytes, locals.pristine, locals.size);
}

void image_swap_locals(struct thread_locals *outgoing, const struct thread_locals *incoming)
{
    memcpy(outgoing->bytes, locals.start, locals.size);
    memcpy(locals.start, incoming->bytes, locals.size);
}

bool image_has_static(const void *address)
{
    return (uintptr_t)address - (uintptr_t)statics.start < statics.size;
}

uintptr_t image_offset(const void *code)
{
    return (uintptr_t)code - load_address;
}
