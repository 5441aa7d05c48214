// The page cache: the one copy in memory of each file page, for read, write, exec and mmap alike.
//
// A dirty page always knows its disk block, so writing it back needs neither memory nor the file
// system. Everything here may sleep, except cache_data() and cache_put(). The caller holds the
// store.
#pragma once

#include "mm/store.h"

struct frame;
struct stream;

enum cache_intent {
    CACHE_READ,  // a hole reads as zeros
    CACHE_WRITE, // a hole is given a block, and so may fail with -ENOSPC
    CACHE_BLANK, // the same, for a block that was just allocated: zeroed, not read
};

// Returns the page, filled and pinned, or -EIO, -ENOMEM, -ENOSPC. Does not look at the store's
// size.
int cache_get(struct store *store, uint32_t index, enum cache_intent intent, struct frame **page);
void *cache_data(const struct frame *page);
// Unpins it. Only a page that was got for writing may have been changed.
void cache_put(struct frame *page, bool changed);

// Call before reading page `index`: prefetches if the reader is sequential. Reports no errors.
void cache_prefetch(struct store *store, struct stream *stream, uint32_t index);
// Copies to kernel memory. Returns the bytes copied, fewer only at the end of the store.
int cache_read(struct store *store, uint64_t offset, void *buffer, size_t size);

// Unmaps and forgets pages first..last, dirty or not, and waits out their I/O. Call it before their
// blocks are freed. A page that is pinned loses its name now and its frame at cache_put().
void cache_discard(struct store *store, uint32_t first, uint32_t last);
// Writes the dirty pages and waits. Returns -EIO if any write failed since the last report.
int cache_sync(struct store *store);
// The same for every store on the root disk; errors stay with the stores too.
int cache_sync_all(void);

// Makes sure that a pinned page has a block. -EAGAIN if it was discarded meanwhile.
int cache_allocate_block(struct store *store, struct frame *page);
