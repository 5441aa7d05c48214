#define _GNU_SOURCE
#include "user/lib/workload.h"

#include <errno.h>
#include <stdio.h>

#define DEFAULT_TOUCHES_PER_PAGE 4

void workload_parse(struct workload *work, int argc, char **argv, const char *purpose,
                    const struct option *more)
{
    const struct option options[] = {
        {"size", OPTION_SIZE, &work->size, "how much data"},
        {"touches", OPTION_NUMBER, &work->touches, "page touches; 0 means four for each page"},
        {"writes", OPTION_PERCENT, &work->writes, "touches that write"},
        {"seed", OPTION_NUMBER, &work->seed, "for the data and the random choices"},
        {"full", OPTION_FLAG, &work->full, "check every word at each touch, and all at the end"},
        {0},
    };
    options_parse(argc, argv, purpose, options, more);
    if (work->size < 2 * PAGE_BYTES)
        options_refuse("--size must be at least two pages, 8K");
    if (!work->touches)
        work->touches = DEFAULT_TOUCHES_PER_PAGE * (work->size / PAGE_BYTES);
}

uint32_t workload_random(struct workload *work, uint32_t limit)
{
    return (uint64_t)scramble(work->random_state++) * limit >> 32;
}

uint32_t workload_share(const struct workload *work, uint32_t percent)
{
    uint32_t pages = work->region.pages * percent / 100;
    if (pages == work->region.pages)
        return pages - 1;
    return pages ? pages : 1;
}

uint32_t workload_uniform(struct workload *work, uint32_t touch)
{
    (void)touch;
    return workload_random(work, work->region.pages);
}

void workload_fill(struct workload *work)
{
    work->random_state = scramble(~work->seed);
    region_create(&work->region, work->size, work->seed, work->full);
}

struct meter workload_touch(struct workload *work, workload_pattern *pattern)
{
    struct meter start = meter_start();
    uint32_t touch = 0;
    for (; touch < work->touches && !work->give_up; touch++) {
        uint32_t page = pattern(work, touch);
        region_touch(&work->region, page, workload_random(work, 100) < work->writes);
    }
    work->touches = touch;
    return meter_since(start);
}

void workload_run(struct workload *work, workload_pattern *pattern)
{
    const char *name = program_invocation_short_name;
    struct meter start = meter_start();
    workload_fill(work);
    meter_print(name, work->region.pages, "pages filled", meter_since(start));
    meter_print(name, work->touches, "touches", workload_touch(work, pattern));
    if (work->full)
        region_verify(&work->region);
    printf("%s: ok\n", name);
}
