#include "user/lib/region.h"

#include <err.h>
#include <sys/mman.h>

#define LAST_WORD (PAGE_WORDS - 1)

void *region_allocate(size_t bytes)
{
    void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED)
        err(1, "cannot map %zu bytes", bytes);
    return memory;
}

void region_expect(const volatile uint32_t *word, uint32_t expected)
{
    uint32_t found = *word;
    if (found != expected)
        errx(1, "wrong data at %p: %08x, not %08x", (const void *)word, found, expected);
}

static volatile uint32_t *words_of(const struct region *region, uint32_t page)
{
    return region->words + page * PAGE_WORDS;
}

static uint32_t stamp_of(const struct region *region, uint32_t page)
{
    return scramble((page << 8 | region->versions[page]) ^ region->seed);
}

static void stamp(struct region *region, uint32_t page)
{
    volatile uint32_t *words = words_of(region, page);
    words[0] = words[LAST_WORD] = stamp_of(region, page);
}

// The words between the stamps come from a linear congruential generator: under emulation, anything
// better would take longer than reading the page from the disk.
static uint32_t next_word(uint32_t word)
{
    return word * 2891336453U + 1;
}

static void fill(struct region *region, uint32_t page)
{
    volatile uint32_t *words = words_of(region, page);
    uint32_t word = scramble(page + region->seed);
#pragma GCC unroll 14
    for (uint32_t i = 1; i < LAST_WORD; i++)
        words[i] = word = next_word(word);
    stamp(region, page);
}

static void check(const struct region *region, uint32_t page, bool every_word)
{
    const volatile uint32_t *words = words_of(region, page);
    region_expect(&words[0], stamp_of(region, page));
    region_expect(&words[LAST_WORD], stamp_of(region, page));
    uint32_t word = scramble(page + region->seed);
    for (uint32_t i = 1; every_word && i < LAST_WORD; i++)
        region_expect(&words[i], word = next_word(word));
}

void region_create(struct region *region, uint32_t bytes, uint32_t seed, bool full)
{
    region->words = region_allocate(bytes);
    region->pages = bytes / PAGE_BYTES;
    region->seed = scramble(seed + 1);
    region->versions = region_allocate(region->pages);
    region->full = full;
    for (uint32_t page = 0; page < region->pages; page++)
        fill(region, page);
}

void region_touch(struct region *region, uint32_t page, bool write)
{
    check(region, page, region->full);
    if (write) {
        region->versions[page]++;
        stamp(region, page);
    }
}

void region_verify(const struct region *region)
{
    for (uint32_t page = 0; page < region->pages; page++)
        check(region, page, true);
}
