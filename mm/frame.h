// Physical memory, one `struct frame` for every 4 KiB.
//
//                       allocate                          its last user goes
//     free, nameless  ------------>  a page of someone's  ------------------>  free, nameless
//                                      |             ^
//                                evict |             | a fault rescues it
//                                      v             |
//                                    free, still named  ----> reused, oldest first
//
// A page stays in its frame while it is mapped, pinned or in transit, and may stay while someone
// could ask for it by name. Nothing here sleeps; allocate.h is for those who can wait.
#pragma once

#include "drivers/disk.h"
#include "mm/layout.h"

enum frame_state {
    FRAME_RESERVED, // the firmware's, or the kernel's for good
    FRAME_SPARE,    // unused, but beyond the cap that --frames sets: only the kernel may have it
    FRAME_FREE,
    FRAME_PAGE, // holds a page of a process or a file
    FRAME_TABLE,
    FRAME_KERNEL,
} __attribute__((packed));

enum frame_io { IO_NONE, IO_READING, IO_WRITING } __attribute__((packed));

enum evictor {
    BY_NOBODY,
    BY_DAEMON,
    BY_DIRECT,  // a process that found too few frames free
    BY_LOCAL,   // a quota, a working-set window or load control
    BY_REQUEST, // madvise or a lesson: the page must really go, so no rescue
} __attribute__((packed));

struct frame {
    enum frame_state state;
    enum frame_io io;
    uint16_t pins; // sleepers who count on this page staying put

    // Its name. An anonymous page has none until it is given a swap slot.
    struct store *store;
    uint32_t index;
    struct frame *same_hash;
    struct list in_store;
    struct transfer transfer; // `block` is where the page is kept

    // Its users. The two bits are for what no page table entry shows; see rmap.h.
    struct mapping *mappings;
    bool accessed, dirty;

    // Its place in the replacement order.
    struct pool *pool;
    uint32_t slot;
    bool unclaimed;       // it is in the global pool only until someone asks for it
    bool in_policy;       // false while it is a victim
    enum evictor evictor; // who is waiting for its write to end, to free it
    struct list link;     // in a list of unused frames, or of victims that were turned down

    bool prefetched; // and not touched yet
    bool written;    // back to its store, since it was loaded
    bool failed;     // its read did
    bool zeroed;     // while free
    bool poisoned;   // likewise
};

extern struct frame *frame_table;
extern uint32_t frame_count;
extern uint32_t census[FRAME_KERNEL + 1]; // how many frames are in each state

#define frame_for_each(item)                                                                       \
    for (struct frame * (item) = frame_table; (item) < frame_table + frame_count; (item)++)

static inline uint32_t frame_number(const struct frame *frame)
{
    return (uint32_t)(frame - frame_table);
}

static inline struct frame *frame_at(uint32_t physical)
{
    return &frame_table[physical >> PAGE_SHIFT];
}

static inline void *frame_data(const struct frame *frame)
{
    return kernel_address(frame_number(frame) << PAGE_SHIFT);
}

// In page.asm.
void page_fill(void *page, uint32_t word);
void page_copy(void *to, const void *from);

// At boot every usable frame is added as spare; then this many of them become free.
void frame_add(struct frame *frame);
void frames_set_limit(uint32_t frames);

uint32_t frames_limit(void);

static inline uint32_t frames_in(enum frame_state state)
{
    return census[state];
}

static inline uint32_t frames_free(void)
{
    return frames_in(FRAME_FREE);
}

// Under the limit by whatever the kernel has had to borrow.
static inline uint32_t frames_pageable(void)
{
    return frames_in(FRAME_FREE) + frames_in(FRAME_PAGE);
}

// There must be a free frame; for any state but FRAME_PAGE, a spare one will do.
struct frame *frame_take(enum frame_state state, bool zero);
// Takes back a free frame, with the page that it still holds.
void frame_rescue(struct frame *frame);
// It keeps its name, if it has one. Freeing a free frame that has lost its name refiles it.
void frame_free(struct frame *frame);
// For idle time. False if there is nothing to do.
bool frame_zero_ahead(void);
