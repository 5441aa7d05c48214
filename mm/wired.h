// Kernel memory by the page: contiguous in virtual addresses only, and never paged.
// An unmapped page lies on either side of each block, so a stack that overflows faults at once.
#pragma once

#include "kernel/lib/base.h"

void wired_init(uint32_t ram_frames);
// Zeroed, or null if memory is exhausted. May sleep to reclaim frames.
void *wired_alloc(size_t size);
// Accepts null. Never sleeps.
void wired_free(void *block);
uint32_t wired_live_blocks(void);
