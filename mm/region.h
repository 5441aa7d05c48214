// A region is a run of pages that mean the same thing. Making one allocates no frame and reads
// nothing: it only tells the fault handler what to do.
//
// All addresses are page-aligned. Whatever splits or adds a region may sleep and fail with -ENOMEM.
#pragma once

#include "mm/space.h"

#include <linux/mman.h>

#define REGION_LIMIT 16384 // in one address space

struct region {
    struct list link;
    uint32_t start, end;
    uint8_t
        protection; // PROT_READ, PROT_WRITE, PROT_EXEC; the MMU cannot tell the last from the first
    uint8_t advice; // MADV_NORMAL, MADV_SEQUENTIAL or MADV_RANDOM
    bool shared;    // writes reach the file, or the other users of `memory`
    bool never_writable; // shared, from a file that was opened for reading
    bool is_stack;
    bool locked;

    // With neither, its pages start as zeros.
    struct store *file;
    struct space *memory;
    uint32_t first_page; // of either, at `start`
};

static inline uint32_t region_page(const struct region *region, uint32_t address)
{
    return region->first_page + (address - region->start) / PAGE_SIZE;
}

// The first region that ends above `address`, or null.
struct region *region_from(const struct space *space, uint32_t address);
struct region *region_find(struct space *space, uint32_t address);
bool region_is_locked(struct space *space, uint32_t address);
bool region_range_is_free(const struct space *space, uint32_t start, uint32_t end);
bool region_range_is_mapped(const struct space *space, uint32_t start, uint32_t end);
// The highest free range of that length for mmap, or 0.
uint32_t region_find_room(const struct space *space, uint32_t length);

// Adds a copy of `model`, in place of whatever was there, and holds what it maps.
int region_map(struct space *space, const struct region *model);
int region_unmap(struct space *space, uint32_t start, uint32_t end);
// Lets go of its file or shared memory. May sleep.
void region_release_source(const struct region *region);

// To change part of a space: isolate the range, change each region in it, and tidy up.
int region_isolate(struct space *space, uint32_t start, uint32_t end);
void region_merge(struct space *space, uint32_t start, uint32_t end);
void region_protect(struct space *space, struct region *region, int protection);

#define region_for_each(item, space, start_address, end_address)                                   \
    for (struct region * (item) = region_from(space, start_address);                               \
         (item) && (item)->start < (end_address); (item) = region_after(space, item))

static inline struct region *region_after(const struct space *space, const struct region *region)
{
    return region->link.next == &space->regions ? NULL
                                                : list_first(&region->link, struct region, link);
}
