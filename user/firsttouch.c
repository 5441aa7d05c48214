// The cheapest fault there is: mmap promises pages, and each first touch has one zero-filled.
#include <stdio.h>
#include <sys/mman.h>

#include "user/lib/meter.h"
#include "user/lib/options.h"
#include "user/lib/region.h"

int main(int argc, char **argv)
{
    uint32_t size = 4 << 20, rounds = 16;
    const struct option options[] = {
        {"size", OPTION_SIZE, &size, "of each mapping"},
        {"rounds", OPTION_NUMBER, &rounds, "how many mappings, one after another"},
        {0},
    };
    options_parse(argc, argv, "Maps fresh memory, writes to each page and unmaps it.", options,
                  NULL);

    uint32_t pages = size / PAGE_BYTES;
    struct meter start = meter_start();
    for (uint32_t round = 0; round < rounds; round++) {
        volatile uint32_t(*memory)[PAGE_WORDS] = region_allocate(size);
        for (uint32_t page = 0; page < pages; page++) {
            // Write first, for one fault. The word checked is the one that the last round wrote.
            memory[page][(round + 1) % PAGE_WORDS] = ~page;
            region_expect(&memory[page][round % PAGE_WORDS], 0);
        }
        munmap((void *)memory, size);
    }
    meter_print("firsttouch", (uint64_t)rounds * pages, "pages", meter_since(start));
    puts("firsttouch: ok");
    return 0;
}
