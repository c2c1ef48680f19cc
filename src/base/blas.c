#include "base/blas.h"

#include "base/bounds.h"

#include <pthread.h>
#include <sys/mman.h>
#include <sys/resource.h>

/* OpenBLAS exports these, and keeps a buffer that is freed for the next caller. */
void *blas_memory_alloc(int position);
void blas_memory_free(void *buffer);

static const size_t BUFFER_BYTES = (size_t)130 << 20; /* its 128 MB, and some to spare */

bool memory_is_capped(void)
{
    struct rlimit space, data;
    return (getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY) ||
           (getrlimit(RLIMIT_DATA, &data) == 0 && data.rlim_cur != RLIM_INFINITY);
}

static bool has_room(size_t bytes)
{
    void *probe = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return probe != MAP_FAILED && munmap(probe, bytes) == 0;
}

/* A second thread is not worth the last of the memory. */
static int take_buffers(int had, int wanted)
{
    void *buffers[MAX_THREADS];
    int n = 0;
    while (n < wanted && (n < had || has_room(n == 0 ? BUFFER_BYTES : 4 * BUFFER_BYTES)))
        buffers[n++] = blas_memory_alloc(0);
    for (int k = 0; k < n; k++)
        blas_memory_free(buffers[k]);
    return n;
}

Status blas_reserve(Context *cx)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static atomic_int reserved;
    if (cx->threads <= reserved || !memory_is_capped())
        return STATUS_OK;
    pthread_mutex_lock(&lock);
    reserved = take_buffers(reserved, MIN(cx->threads, MAX_THREADS));
    pthread_mutex_unlock(&lock);
    if (reserved == 0)
        return FAIL(cx, STATUS_NO_MEMORY,
                    "not enough memory: work with matrices needs 130 MB more address space than "
                    "the cap (ulimit -v) leaves");
    cx->threads = MIN(cx->threads, reserved);
    return STATUS_OK;
}
