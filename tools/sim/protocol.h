// What the simulator and user/replay.c have in common: the runs that they are asked for, the trace
// that one hands to the other, and the lines that both print for the `sweephand` command to read.
#pragma once

#include <inttypes.h>
#include <stdio.h>

#include "kernel/abi/lesson.h"

// One policy with one number of frames.
struct run {
    struct lesson_setup setup;
    uint32_t table_limit; // print every step of a trace that is no longer than this
};

// A trace that is held whole, with its pages numbered from 0 in order of appearance.
struct held_reference {
    uint32_t page : 31;
    uint32_t write : 1;
    uint32_t next_use;
};

static inline bool run_read(FILE *file, struct run *run)
{
    struct policy_settings *settings = &run->setup.settings;
    *run = (struct run){0};
    // NOLINTNEXTLINE(cert-err34-c): the command has checked the numbers
    return fscanf(file, "%31s %u %u %u %u %u %u %u", run->setup.policy, &run->setup.frames,
                  &run->table_limit, &settings->seed, &settings->hand_spread, &settings->aging_bits,
                  &settings->aging_interval, &settings->window) == 8;
}

static inline void run_print_step(const struct run *run, const struct lesson_status *status,
                                  const struct lesson_slot *slots)
{
    printf("step %u %u %u %u", status->faults, status->writebacks, status->hands.select,
           status->hands.clear);
    for (const struct lesson_slot *slot = slots; slot < slots + run->setup.frames; slot++) {
        if (slot->page == LESSON_EMPTY)
            printf(" -");
        else
            printf(" %u,%u,%u,%u", slot->page, slot->accessed, slot->dirty, slot->note);
    }
    printf("\n");
}

static inline void run_print_result(uint64_t faults, uint64_t writebacks)
{
    printf("result %" PRIu64 " %" PRIu64 "\n", faults, writebacks);
    fflush(stdout);
}
