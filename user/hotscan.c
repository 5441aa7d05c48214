// A hot set beside a scan, like a database during its backup. Each scanned page has just been used
// and will not be used again soon; a scan-resistant policy does not let it displace a hot one.
#include "user/lib/workload.h"

static uint32_t hot_percent = 25;
static uint32_t scan_percent = 50;

static uint32_t next_page(struct workload *work, uint32_t touch)
{
    (void)touch;
    static uint32_t scanned;
    uint32_t hot = workload_share(work, hot_percent);
    if (workload_random(work, 100) < scan_percent)
        return hot + scanned++ % (work->region.pages - hot);
    return workload_random(work, hot);
}

int main(int argc, char **argv)
{
    struct workload work = WORKLOAD_DEFAULTS;
    const struct option options[] = {
        {"hot", OPTION_PERCENT, &hot_percent, "pages that are hot"},
        {"scan", OPTION_PERCENT, &scan_percent, "touches that belong to the scan"},
        {0},
    };
    workload_parse(&work, argc, argv, "Touches a hot set at random while scanning the rest.",
                   options);
    workload_run(&work, next_page);
    return 0;
}
