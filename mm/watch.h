// Seeing every reference, for policies such as LRU and for `sweephand trace`.
//
// The MMU reports only faults. So a watched page stays in its frame with PRESENT off, and touching
// it traps. The trap opens that page and closes older ones, so the next trap is the next move to
// another page.
#pragma once

#include "mm/frame.h"

#define MOST_OPEN_PAGES 48

struct space;

struct watch {
    struct open_page {
        uint32_t address;
        bool is_code;
        bool write_recorded;
    } open[MOST_OPEN_PAGES]; // oldest first
    uint32_t count;
};

bool watch_is_wanted(const struct frame *frame);
// The current process is about to touch a watched page, which is present.
void watch_open(struct space *space, uint32_t address, bool write, bool is_new);
void watch_close_all(struct space *space);
// Closes every page that should be watched, after a change of policy.
void watch_everything(void);
