// Identical jobs, all started at once. While their working sets fit in memory together, one more
// job costs its share of the CPU. Once they do not, all thrash, unless load control steps in.
#include <err.h>
#include <stdio.h>
#include <unistd.h>

#include "user/lib/children.h"
#include "user/lib/workload.h"

static struct workload work = WORKLOAD_DEFAULTS;
static uint32_t processes = 4;
static uint32_t seconds;

static void give_up(int number)
{
    (void)number;
    work.give_up = 1;
}

// Sends the number of touches that it made to `results`.
static void be_job(uint32_t job, struct meter batch_start, int results)
{
    if (seconds) {
        uint32_t gone = (uint32_t)meter_since(batch_start).seconds;
        signal(SIGALRM, give_up);
        alarm(gone < seconds ? seconds - gone : 1);
    }
    work.seed += job;
    workload_fill(&work);
    struct meter used = workload_touch(&work, workload_uniform);
    if (work.full)
        region_verify(&work.region);

    char name[32];
    snprintf(name, sizeof name, "job %u", job);
    meter_print(name, work.touches, "touches", used);
    if (write(results, &work.touches, sizeof work.touches) < 0)
        err(1, "cannot report");
}

int main(int argc, char **argv)
{
    work.size = 1 << 20;
    work.touches = 5000000;
    const struct option options[] = {
        {"processes", OPTION_NUMBER, &processes, "how many jobs; size and touches are for each"},
        {"seconds", OPTION_NUMBER, &seconds, "give up after this long, and say how far it got"},
        {0},
    };
    workload_parse(&work, argc, argv, "Runs jobs that each touch their own pages at random.",
                   options);

    int results[2];
    if (pipe(results))
        err(1, "cannot make a pipe");
    struct meter start = meter_start();
    for (uint32_t job = 1; job <= processes; job++) {
        if (children_fork() == 0) {
            be_job(job, start, results[1]);
            return 0;
        }
    }
    close(results[1]);

    uint64_t total = 0;
    for (uint32_t touches; read(results[0], &touches, sizeof touches) == sizeof touches;)
        total += touches;
    for (uint32_t job = 0; job < processes; job++)
        children_wait(-1);
    meter_print("batch", total, "touches", meter_since(start));
    puts(total == (uint64_t)processes * work.touches ? "batch: ok" : "batch: gave up");
    return 0;
}
