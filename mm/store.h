// A store is where pages live when they are not in memory: a file, the root disk itself (for the
// file system's own blocks) or the swap disk. A page in memory is named by its store and its index.
#pragma once

#include "kernel/lib/base.h"
#include "kernel/lib/list.h"

struct frame;
struct store;

struct store_operations {
    // Finds the disk block of page `index`: 0 for a hole, unless told to allocate. May sleep, but
    // the answer is true at the moment of return. Without it, a page's block is its index.
    int (*locate)(struct store *store, uint32_t index, bool allocate, uint32_t *block);
    // Keeps truncation away while a hole is given its block. Recursive. Optional.
    void (*lock)(void);
    void (*unlock)(void);
    // Each region that maps the store holds it. Releasing may sleep; holding does not.
    void (*hold)(struct store *store);
    void (*release)(struct store *store);
    // Its last page has left memory, so the owner may free it. Must not sleep. Optional.
    void (*emptied)(struct store *store);
    // Makes everything written so far durable, as fsync does.
    int (*sync)(struct store *store);
};

struct store {
    const struct store_operations *operations;
    struct disk *disk;
    uint64_t size;       // in bytes; the owner keeps it up to date
    uint32_t id;         // the same each time that this file is opened: its inode number
    struct list frames;  // its pages in memory
    int write_error;     // of a write-back, until cache_sync() reports it
    uint32_t walkers;    // sleeping part way through `frames`; `emptied` waits for them
    uint32_t generation; // changes when blocks come or go, so that a sleeper can tell
};

void store_init(struct store *store, const struct store_operations *operations, struct disk *disk,
                uint32_t id, uint64_t size);

static inline uint32_t store_pages(const struct store *store)
{
    return (uint32_t)((store->size + PAGE_SIZE - 1) >> PAGE_SHIFT);
}

// None of the rest sleeps, but for store_locate().

void store_table_init(uint32_t ram_frames);
// The frame that holds the page, in any state: it may be free, or still being read.
struct frame *store_lookup(const struct store *store, uint32_t index);
void store_name(struct frame *frame, struct store *store, uint32_t index, uint32_t block);
// Takes the frame's name away, if it has one. The store itself may be gone afterwards.
void store_unname(struct frame *frame);
int store_locate(struct store *store, uint32_t index, bool allocate, uint32_t *block);
// Block 0 is real only on a disk that is used whole.
static inline bool store_is_hole(const struct store *store, uint32_t block)
{
    return block == 0 && store->operations->locate;
}
