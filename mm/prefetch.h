// Reading pages before they are asked for. A prefetched page is named but not mapped, so its first
// touch is a cheap fault, which tells us that the guess was good and keeps the stream moving.
// Everything here may sleep, but never for the reads that it starts.
#pragma once

#include "mm/region.h"

// How far ahead a stream may read, given the memory that is free.
uint32_t prefetch_limit(void);
// Starts reading the page if it is not in memory; the caller starts the disk. False if no frame
// can be spared.
bool prefetch_page(struct store *store, uint32_t index);

void prefetch_after_fault(struct space *space, const struct region *region, uint32_t address);
// For MADV_WILLNEED and for swapping a process in: waits for the daemon when frames run short, and
// stops after `most` pages. With `only_used`, reads just the working set.
void prefetch_range(struct space *space, uint32_t start, uint32_t end, bool only_used,
                    uint32_t most);
