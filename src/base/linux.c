#include "base/linux.h"

#include <dlfcn.h>
#include <link.h>
#include <omp.h>
#include <poll.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/random.h>

enum { HUGE_PAGE = 2 << 20 };

const char LINUX_PROGRAM[] = "/proc/self/exe";

const char *linux_own_file(void)
{
    Dl_info info;
    struct link_map *map = NULL;
    bool found = dladdr1(LINUX_PROGRAM, &info, (void **)&map, RTLD_DL_LINKMAP);
    return found && map->l_name[0] ? map->l_name : LINUX_PROGRAM;
}

bool linux_random_bits(uint64_t *bits)
{
    return getrandom(bits, sizeof *bits, 0) == sizeof *bits;
}

bool linux_die_with_parent(void)
{
    return prctl(PR_SET_PDEATHSIG, SIGKILL) == 0;
}

void linux_prefer_huge_pages(void *memory, size_t bytes)
{
    const size_t lead = -(uintptr_t)memory % HUGE_PAGE;
    if (bytes >= lead + HUGE_PAGE)
        madvise((char *)memory + lead, (bytes - lead) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
}

void linux_use_all_cores(void)
{
    if (omp_get_proc_bind() == omp_proc_bind_false)
        return;
    cpu_set_t all;
    CPU_ZERO(&all);
    for (int place = 0; place < omp_get_num_places(); place++) {
        int cores[CPU_SETSIZE], n = omp_get_place_num_procs(place);
        if (n > CPU_SETSIZE)
            return;
        omp_get_place_proc_ids(place, cores);
        for (int k = 0; k < n; k++)
            CPU_SET(cores[k], &all);
    }
    sched_setaffinity(0, sizeof all, &all);
}

bool linux_await_input(int file, long nanoseconds, const sigset_t *mask)
{
    return ppoll(&(struct pollfd){file, POLLIN}, 1, &(struct timespec){0, nanoseconds}, mask) > 0;
}
