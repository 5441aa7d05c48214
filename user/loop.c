// The worst case for LRU and the clocks, which evict the very page that is needed next, and the
// best case for read-ahead.
#include "user/lib/workload.h"

static uint32_t backwards;

static uint32_t next_page(struct workload *work, uint32_t touch)
{
    uint32_t page = touch % work->region.pages;
    return backwards ? work->region.pages - 1 - page : page;
}

int main(int argc, char **argv)
{
    struct workload work = WORKLOAD_DEFAULTS;
    const struct option options[] = {
        {"backwards", OPTION_FLAG, &backwards, "go from the last page to the first"},
        {0},
    };
    workload_parse(&work, argc, argv, "Touches every page in order, again and again.", options);
    workload_run(&work, next_page);
    return 0;
}
