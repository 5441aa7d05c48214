// The reverse map: from a frame to every page table entry that holds it.
//
// The MMU keeps its two bits in each entry, and the kernel has two of its own in the frame, for
// read() and write() and for entries that have gone. A page is accessed, or dirty, if any says so.
// Nothing here sleeps.
#pragma once

#include "mm/frame.h"
#include "mm/pte.h"

struct mapping {
    struct mapping *next;
    struct space *space;
    uint32_t address;
    pte_t *pte;
};

#define mapping_for_each(item, frame)                                                              \
    for (struct mapping * (item) = (frame)->mappings; (item); (item) = (item)->next)

// Makes the entry that `mapping` describes hold `frame`. It must hold nothing else.
void rmap_add(struct frame *frame, struct mapping *mapping, pte_t flags);
// Empties the entry, and returns its record. The caller settles the frame.
struct mapping *rmap_remove(struct frame *frame, const pte_t *pte);
struct mapping *rmap_find(const struct frame *frame, const pte_t *pte);
// Takes the page from everyone. Entries that own it are left holding its swap slot, if it has one.
void rmap_unmap_all(struct frame *frame);
// One of the entries that own a mapped anonymous page.
const struct mapping *rmap_owner(const struct frame *frame);

bool frame_is_accessed(const struct frame *frame);
bool frame_is_dirty(const struct frame *frame);
// Returns the bit as it was.
bool frame_clear_accessed(struct frame *frame);
void frame_clear_dirty(struct frame *frame);

// For messages and pictures: one of its users, or pid 0 and EVENT_NONE.
struct frame_owner {
    int pid;
    uint32_t address;
};
struct frame_owner frame_owner(const struct frame *frame);
