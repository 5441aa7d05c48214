// A working set that moves. Faults come in a burst at each move, and a policy that remembers too
// well, such as LFU, clings to the pages of phases gone by.
#include "user/lib/workload.h"

static uint32_t set_percent = 25;
static uint32_t phases = 4;

static uint32_t next_page(struct workload *work, uint32_t touch)
{
    uint32_t set = workload_share(work, set_percent);
    uint64_t phase = (uint64_t)touch * phases / work->touches;
    return (phase * set + workload_random(work, set)) % work->region.pages;
}

int main(int argc, char **argv)
{
    struct workload work = WORKLOAD_DEFAULTS;
    const struct option options[] = {
        {"set", OPTION_PERCENT, &set_percent, "pages in each phase's working set"},
        {"phases", OPTION_NUMBER, &phases, "how many phases"},
        {0},
    };
    workload_parse(&work, argc, argv, "Touches one working set at random, then the next.", options);
    if (!phases)
        options_refuse("--phases must be at least 1");
    workload_run(&work, next_page);
    return 0;
}
