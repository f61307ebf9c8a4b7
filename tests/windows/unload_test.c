/* unload_test DLL: threads that have used a queue outlive the program's hold on the library. */
#include "tests/support/require.h"
#include "tests/windows/heap.h"

#include <clq/clq.h>
#include <windows.h>

#define LOOK_UP(call) ((__typeof__(&(call)))(uintptr_t)GetProcAddress(library, #call))

static HMODULE library;
static clq_queue *q;
static HANDLE loaded;
static HANDLE used;
static HANDLE unloaded;

static DWORD WINAPI use_and_linger(void *item)
{
    WaitForSingleObject(loaded, INFINITE);
    require(LOOK_UP(clq_offer)(q, item) == CLQ_OK && LOOK_UP(clq_poll)(q) == item);
    SignalObjectAndWait(used, unloaded, INFINITE, FALSE);
    return 0;
}

/* The thread is older than the library, the first time, and needs its thread-locals even so. */
static void load_use_and_unload(const char *name)
{
    DWORD code;
    HANDLE thread = CreateThread(NULL, 0, use_and_linger, &q, 0, NULL);
    library = LoadLibraryA(name);
    require(thread && library && LOOK_UP(clq_create)(&q, CLQ_BACKEND_HAZARD) == CLQ_OK);
    SignalObjectAndWait(loaded, used, INFINITE, FALSE);
    LOOK_UP(clq_destroy)(q);
    require(FreeLibrary(library) && GetModuleHandleA(name) == library);
    SignalObjectAndWait(unloaded, thread, INFINITE, FALSE);
    require(GetExitCodeThread(thread, &code) && code == 0);
    CloseHandle(thread);
}

int main(int argc, char **argv)
{
    require(argc == 2 && !GetModuleHandleA(argv[1]));
    loaded = CreateEventA(NULL, FALSE, FALSE, NULL);
    used = CreateEventA(NULL, FALSE, FALSE, NULL);
    unloaded = CreateEventA(NULL, FALSE, FALSE, NULL);
    load_use_and_unload(argv[1]);
    const size_t before = heap_in_use();
    for (int i = 0; i < MANY_THREADS; i++)
        load_use_and_unload(argv[1]);
    require(before > 0 && heap_in_use() < before + HEAP_SLACK);
    return 0;
}
