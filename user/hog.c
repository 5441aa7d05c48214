// A small process, like an editor, that wakes now and then beside a hog. With global replacement
// the hog takes its pages while it sleeps. With `--set scope=local` the hog can only hurt itself.
#include <err.h>
#include <stdio.h>
#include <unistd.h>

#include "user/lib/children.h"
#include "user/lib/meter.h"
#include "user/lib/options.h"
#include "user/lib/region.h"

static uint32_t hog_size = 32 << 20, small_size = 512 << 10, rounds = 4, seed = 1;

// The hog makes one pass over its memory for each byte that it reads, and answers with a byte.
// Taking turns like this makes the result the same on a fast machine and on a slow one.
static void be_hog(int requests, int answers)
{
    struct region region;
    region_create(&region, hog_size, seed + 1, false);
    struct meter start = meter_start();
    for (char byte; read(requests, &byte, 1) == 1;) {
        for (uint32_t page = 0; page < region.pages; page++)
            region_touch(&region, page, true);
        if (write(answers, &byte, 1) != 1)
            err(1, "cannot answer");
    }
    meter_print("hog", (uint64_t)rounds * region.pages, "touches", meter_since(start));
}

static void be_small(int requests, int answers)
{
    struct region region;
    region_create(&region, small_size, seed, false);
    struct meter total = {0};
    for (uint32_t round = 0; round < rounds; round++) {
        char byte = 0;
        if (write(requests, &byte, 1) != 1 || read(answers, &byte, 1) != 1)
            errx(1, "the hog has gone");

        struct meter start = meter_start();
        for (uint32_t touch = 0; touch < 4 * region.pages; touch++)
            region_touch(&region, scramble(touch + seed) % region.pages, false);
        struct meter used = meter_since(start);
        total.seconds += used.seconds;
        total.major_faults += used.major_faults;
        total.minor_faults += used.minor_faults;
    }
    meter_print("small", (uint64_t)rounds * 4 * region.pages, "touches", total);
}

int main(int argc, char **argv)
{
    const struct option options[] = {
        {"size", OPTION_SIZE, &hog_size, "the hog's data"},
        {"small", OPTION_SIZE, &small_size, "the small process's data"},
        {"rounds", OPTION_NUMBER, &rounds, "how often the small process wakes"},
        {"seed", OPTION_NUMBER, &seed, "for the data and the random choices"},
        {0},
    };
    options_parse(argc, argv, "Runs a small process beside a hog.", options, NULL);

    int requests[2], answers[2];
    if (pipe(requests) || pipe(answers))
        err(1, "cannot make a pipe");
    pid_t hog = children_fork();
    if (hog == 0) {
        close(requests[1]);
        be_hog(requests[0], answers[1]);
        return 0;
    }
    close(answers[1]);
    be_small(requests[1], answers[0]);
    close(requests[1]);
    children_wait(hog);
    puts("hog: ok");
    return 0;
}
