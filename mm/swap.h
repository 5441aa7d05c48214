// The swap disk: the store of anonymous pages.
//
// A page that comes back keeps its slot, so that it need not be written again while it is clean.
// It may be changed in place only while its frame is the slot's one user.
#pragma once

#include "mm/frame.h"
#include "mm/slots.h"
#include "mm/store.h"

extern struct store swap_store;
extern struct slots swap_slots;

// Reads the header, and stops the machine if it is not mkswap's. Sleeps; nothing else here does.
void swap_init(bool expected);

static inline bool frame_is_anonymous(const struct frame *frame)
{
    return !frame->store || frame->store == &swap_store;
}

// Does any page table entry count on finding this anonymous page in its slot?
static inline bool swap_slot_is_shared(const struct frame *frame)
{
    return frame->store && swap_slots.users[frame->index] > 1;
}

// Gives a mapped, dirty, anonymous page a slot beside its neighbours'. False if swap is full.
bool swap_assign(struct frame *frame);
// A page table entry lets go of its slot.
void swap_drop(uint32_t slot);
// After a failed write: the page stays, and the slot is never used again.
void swap_retire(struct frame *frame);
// Frees some slots whose pages are in memory anyway.
void swap_give_back(void);
