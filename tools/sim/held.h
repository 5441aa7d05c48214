// A whole trace in memory, which only opt, replay and the table of a short string need.
// Zeroed memory is an empty one.
#pragma once

#include "tools/sim/page_map.h"
#include "tools/sim/protocol.h"
#include "tools/sim/trace.h"

struct held_page {
    uint64_t name; // as the trace reader gave it
    uint32_t last_use;
};

struct held_trace {
    struct held_reference *references;
    struct held_page *pages;
    uint32_t length, page_count;
    struct page_map number_of;
};

void held_append(struct held_trace *held, struct reference reference);
void held_free(struct held_trace *held);
