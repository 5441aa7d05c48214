// fork copies no data. A page is copied when the child first writes to it, and the parent's must
// not change.
#include <stdio.h>
#include <unistd.h>

#include "user/lib/children.h"
#include "user/lib/meter.h"
#include "user/lib/options.h"
#include "user/lib/region.h"

int main(int argc, char **argv)
{
    uint32_t size = 4 << 20, rounds = 16, writes = 100, seed = 1, full = 0;
    const struct option options[] = {
        {"size", OPTION_SIZE, &size, "how much data"},
        {"rounds", OPTION_NUMBER, &rounds, "how many children, one after another"},
        {"writes", OPTION_PERCENT, &writes, "pages that a child writes to; it reads the rest"},
        {"seed", OPTION_NUMBER, &seed, "for the data"},
        {"full", OPTION_FLAG, &full, "check every word at each touch"},
        {0},
    };
    options_parse(argc, argv, "Forks children that write to their parent's pages.", options, NULL);

    struct region region;
    region_create(&region, size, seed, full);
    uint32_t written = region.pages * writes / 100;
    struct meter start = meter_start();
    for (uint32_t round = 0; round < rounds; round++) {
        pid_t child = children_fork();
        if (child == 0) {
            for (uint32_t page = 0; page < region.pages; page++)
                region_touch(&region, page, page < written);
            for (uint32_t page = 0; page < written; page++)
                region_touch(&region, page, false);
            _exit(0);
        }
        children_wait(child);
    }
    meter_print("cow", (uint64_t)rounds * written, "pages written", meter_since(start));

    // A kernel that shared everything would have changed the versions too, and fooled the stamps.
    for (uint32_t page = 0; page < region.pages; page++)
        region.versions[page] = 0;
    region_verify(&region);
    puts("cow: ok");
    return 0;
}
