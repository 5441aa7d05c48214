// Identical jobs, all started at once. While their working sets fit in memory together, one more
// job costs its share of the CPU; once they do not, all of them thrash, unless load control steps
// in.
#include <stdio.h>

#include "user/lib/children.h"
#include "user/lib/workload.h"

int main(int argc, char **argv)
{
    struct workload work = WORKLOAD_DEFAULTS;
    work.size = 2 << 20;
    work.touches = 5000000;
    uint32_t processes = 4;
    const struct option options[] = {
        {"processes", OPTION_NUMBER, &processes, "how many jobs; size and touches are for each"},
        {0},
    };
    workload_parse(&work, argc, argv, "Runs jobs that each touch their own pages at random.",
                   options);

    struct meter start = meter_start();
    for (uint32_t job = 1; job <= processes; job++) {
        if (children_fork() == 0) {
            work.seed += job;
            workload_fill(&work);
            struct meter used = workload_touch(&work, workload_uniform);
            if (work.full)
                region_verify(&work.region);
            char name[32];
            snprintf(name, sizeof name, "job %u", job);
            meter_print(name, work.touches, "touches", used);
            return 0;
        }
    }
    for (uint32_t job = 0; job < processes; job++)
        children_wait(-1);
    meter_print("batch", (uint64_t)processes * work.touches, "touches", meter_since(start));
    puts("batch: ok");
    return 0;
}
