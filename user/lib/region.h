// Anonymous memory that knows what every page should hold, so that each touch is also a check.
//
// A page is filled with pseudo-random words, which nothing can compress. Its first and last words
// are a stamp made of its number and of how often it has been written. A touch checks only those
// two, so that a workload's time is paging and not arithmetic; they catch a page that is lost,
// stale, torn or someone else's. With `full`, a touch checks every word. A wrong word ends the
// program with status 1.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PAGE_BYTES 4096U
#define PAGE_WORDS (PAGE_BYTES / sizeof(uint32_t))

struct region {
    volatile uint32_t *words;
    uint32_t pages;
    uint32_t seed;
    uint8_t *versions; // writes to each page so far
    bool full;
};

// Fresh zero pages. Exits if there are none to be had.
void *region_allocate(size_t bytes);
// Maps the region and fills every page.
void region_create(struct region *region, uint32_t bytes, uint32_t seed, bool full);
void region_touch(struct region *region, uint32_t page, bool write);
// Checks every word of every page.
void region_verify(const struct region *region);
// Exits unless the word is as expected.
void region_expect(const volatile uint32_t *word, uint32_t expected);

// Scrambles a number, one to one. Counting through it makes a random number generator.
static inline uint32_t scramble(uint32_t x)
{
    x = (x ^ x >> 16) * 0x9e3779b1U;
    x = (x ^ x >> 15) * 0x85ebca77U;
    return x ^ x >> 16;
}
