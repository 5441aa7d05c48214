// One instruction can need several pages at once: its own bytes, a source and a destination, each
// across a page boundary. A policy such as MRU would evict one to fetch the next for ever, so the
// pages that an instruction has faulted on are held until it is seen to have finished.
#pragma once

#include "kernel/cpu/trap.h"

#define INSTRUCTION_PAGES 8

struct space;

struct instruction {
    uint32_t registers[9]; // the same at two traps if it made no progress in between
    uint32_t pages[INSTRUCTION_PAGES];
    uint32_t page_count;
    bool holding; // only so many may at once, or together they could hold every frame
};

// The current process has trapped on `address`.
void instruction_faulted(const struct trap_frame *trap, uint32_t address);
// It has done something else. If that was only to be interrupted, its next fault renews the hold.
void instruction_finished(void);

bool instruction_needs(const struct space *space, uint32_t page);
bool instruction_holds(const struct space *space, uint32_t page);
