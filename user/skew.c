// The 80-20 workload. A policy that reads the accessed bit keeps the hot pages; FIFO does not.
#include "user/lib/workload.h"

static uint32_t hot_percent = 20;
static uint32_t bias_percent = 80;

static uint32_t next_page(struct workload *work, uint32_t touch)
{
    (void)touch;
    uint32_t hot = workload_share(work, hot_percent);
    if (workload_random(work, 100) < bias_percent)
        return workload_random(work, hot);
    return hot + workload_random(work, work->region.pages - hot);
}

int main(int argc, char **argv)
{
    struct workload work = WORKLOAD_DEFAULTS;
    const struct option options[] = {
        {"hot", OPTION_PERCENT, &hot_percent, "pages that are hot"},
        {"bias", OPTION_PERCENT, &bias_percent, "touches that go to them"},
        {0},
    };
    workload_parse(&work, argc, argv, "Sends most touches to a few of the pages.", options);
    workload_run(&work, next_page);
    return 0;
}
