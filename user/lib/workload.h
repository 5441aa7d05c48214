// What the page-touching workloads share: their options, a region, random numbers and the report.
// A workload only has to say which page comes next.
#pragma once

#include <signal.h>

#include "user/lib/meter.h"
#include "user/lib/options.h"
#include "user/lib/region.h"

struct workload {
    uint32_t size;    // of the data, in bytes
    uint32_t touches; // after the data has been filled
    uint32_t writes;  // per cent of the touches
    uint32_t seed;
    uint32_t full;
    volatile sig_atomic_t give_up; // a signal handler may end the touches early

    struct region region;
    uint32_t random_state;
};

#define WORKLOAD_DEFAULTS                                                                          \
    {                                                                                              \
        .size = 32 << 20, .writes = 25, .seed = 1                                                  \
    }

// Returns the page for touch number `touch`.
typedef uint32_t workload_pattern(struct workload *work, uint32_t touch);

void workload_parse(struct workload *work, int argc, char **argv, const char *purpose,
                    const struct option *more);
void workload_fill(struct workload *work);
// Makes the touches and returns what they cost. If it gives up, `touches` says how many it made.
struct meter workload_touch(struct workload *work, workload_pattern *pattern);
// Fills, touches and reports.
void workload_run(struct workload *work, workload_pattern *pattern);

// From 0 up to but not including `limit`.
uint32_t workload_random(struct workload *work, uint32_t limit);
// That many per cent of the pages, but at least one and never all.
uint32_t workload_share(const struct workload *work, uint32_t percent);
// The pattern with no locality.
uint32_t workload_uniform(struct workload *work, uint32_t touch);
