// Evicting one page. Nothing here sleeps or needs memory.
//
//     clean:  unmap it and free its frame
//     dirty:  start its write and leave it mapped; when the write ends, look again
#pragma once

#include "mm/frame.h"

struct space;

enum eviction {
    EVICTION_DONE,
    EVICTION_WRITING,
    EVICTION_IN_USE, // pinned, locked, or needed by an instruction that is being retried
    EVICTION_NO_SLOT,
};

// Victims whose writes have not ended: frames that will soon be free.
extern uint32_t evictions_in_flight;

// The frame must be known to a policy. The caller starts the disks.
enum eviction evict_page(struct frame *frame, enum evictor by);
void evict_after_write(struct frame *frame);
// Evicts what only this space maps in [start, end), whatever the policy thinks, and starts the
// disks.
void evict_range(struct space *space, uint32_t start, uint32_t end, enum evictor by);
