// Which swap slots are in use, and by how many.
//
// A slot's users are the page table entries that hold it, and the frame that is named after it.
// Slots come in aligned extents of 32, the most that one request can move.
#pragma once

#include "kernel/lib/base.h"

#define EXTENT_SLOTS 32
#define SLOT_BAD     255 // more users than a slot can have: a process holds it at most once

struct slots {
    uint32_t count; // slot 0, the disk's header, included
    uint32_t usable, used, peak;
    uint8_t *users;
    uint8_t *extent_load;       // slots in use, or bad
    uint32_t first_idle_extent; // none below it is idle
    uint32_t next_loose;        // where the search for a single slot goes on
};

size_t slots_table_size(uint32_t count);
// `table` is zeroed memory of that size.
void slots_init(struct slots *slots, uint32_t count, void *table);

static inline bool slots_is_free(const struct slots *slots, uint32_t slot)
{
    return slot < slots->count && slots->users[slot] == 0;
}

// These two only find; slots_hold() takes. They return 0 if there is none.
uint32_t slots_find_extent(struct slots *slots);
uint32_t slots_find_any(struct slots *slots);

void slots_hold(struct slots *slots, uint32_t slot);
void slots_release(struct slots *slots, uint32_t slot);
// Takes a free slot out of use for good.
void slots_retire(struct slots *slots, uint32_t slot);
