// Choosing the thresholds of free memory that pageout.c draws.
#pragma once

#include "kernel/lib/base.h"

struct watermarks {
    uint32_t min, low, high;
    uint32_t batch; // how many frames are worth freeing at once
};

// Fills in those of min, low and high that are 0, to suit `frames` and the ones given.
// Returns null, or why the result is impossible.
const char *watermarks_choose(struct watermarks *marks, uint32_t frames);
// Pages to scan in one round: `slow` at the high watermark, rising to `fast` with nothing free.
uint32_t watermarks_scan_rate(const struct watermarks *marks, uint32_t free, uint32_t slow,
                              uint32_t fast);
