// What /proc says about memory. Nothing here sleeps or changes an accessed bit.
#pragma once

#include "kernel/lib/base.h"

struct space;
struct store;

// In pages.
struct memory_info {
    uint32_t total, free, anonymous, cached, mapped, dirty, writeback, locked, kernel;
    uint32_t swap_total, swap_free, swap_cached;
};

struct space_info {
    uint32_t size, resident, shared, text, data, swapped, locked, working_set; // pages
    uint32_t arguments_start, arguments_end;                                   // addresses
    bool suspended;
};

struct region_info {
    uint32_t start, end;
    int protection; // PROT_READ, PROT_WRITE, PROT_EXEC
    bool shared;
    struct store *file; // or null
    uint32_t first_page;
    const char *label; // "[heap]", "[stack]" or ""
};

struct memory_info memory_info(void);
struct space_info space_info(const struct space *space);
// The first region that ends above `address`; false if there is none.
bool region_info(const struct space *space, uint32_t address, struct region_info *info);
