// A page in a frame: bringing it in, keeping it there, and letting it go.
//
// A frame is named before its read starts, so whoever else wants the page finds it and waits. A
// frame in transit outlives whatever happens to its users: the end of the transfer settles it.
#pragma once

#include "mm/frame.h"
#include "mm/store.h"

// Finds the page in memory, rescuing it if its frame is free. Returns it pinned, or null.
struct frame *page_find(struct store *store, uint32_t index);
void page_unpin(struct frame *frame);

// Names a fresh frame and queues its read, or zeroes it for a hole. The caller starts the disk.
void page_read(struct frame *frame, struct store *store, uint32_t index, uint32_t block,
               enum transfer_kind kind);
// Sleeps until a pinned page has arrived. False if it never will.
bool page_wait(struct frame *frame);
// Queues the write of a named page, which stays mapped. The caller starts the disk.
void page_write(struct frame *frame);
// Would page_claim() need an empty slot?
static inline bool page_is_unclaimed(const struct frame *frame)
{
    return (!frame->pool || frame->unclaimed) && !frame->evictor;
}

// Someone has asked for the page. If it was nobody's it joins their pool, and the result is true.
bool page_claim(struct frame *frame, struct pool *pool);

// Call when a reason to keep the frame has gone. Frees it if that was the last.
void page_settle(struct frame *frame);
