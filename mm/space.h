// An address space: a list of regions that says what each address means, and page tables that say
// where each page is now.
//
// Only its own process changes the regions. Anyone may take a page away, during any sleep.
// Shared anonymous memory is a space too, with one region and no process: it owns the pages and
// their swap slots, and its users' entries merely borrow the frames.
#pragma once

#include "kernel/lib/list.h"
#include "mm/instruction.h"
#include "mm/pte.h"
#include "mm/stream.h"
#include "mm/watch.h"
#include "mm/working_set.h"

#define SPACE_STREAMS 8

struct space {
    struct list link; // in `spaces`
    uint32_t id;      // never reused
    int pid;          // 0 for shared memory
    uint32_t users;

    struct list regions; // in order of address
    struct region *last_found;
    uint32_t region_count;
    uint32_t heap_start, heap_end, mmap_top;
    uint32_t arguments_start, arguments_end;

    pte_t *directory;
    uint32_t tables, resident, peak_resident, swapped, locked; // in pages
    bool reaped; // its pages were taken when its process was killed

    struct pool *pool; // null under global replacement
    struct pool *lesson;
    uint32_t lesson_start, lesson_end, lesson_faults, lesson_traps;

    struct stream streams[SPACE_STREAMS]; // the most recently used first
    struct instruction instruction;
    struct watch watch;
    struct working_set working_set;
};

extern struct list spaces;

// These sleep, and return null if there is no memory.
struct space *space_create(int pid);
struct space *space_create_shared(uint32_t length);
// For fork. No page is copied: both sides lose the right to write until they fault.
struct space *space_fork(struct space *parent, int pid);
// Frees it with its last user. May sleep.
void space_release(struct space *space);

// Empties the entries, giving up their frames and slots. Never sleeps.
void space_drop_pages(struct space *space, uint32_t start, uint32_t end);
// For mremap: carries the entries to a range that has none. May sleep. False if there is no memory.
bool space_move_pages(struct space *space, uint32_t from, uint32_t length, uint32_t to);
// The pool that a page faulted in at `address` belongs in.
struct pool *space_pool(const struct space *space, uint32_t address);
