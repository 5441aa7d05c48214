#include "mm/frame.h"

#include "kernel/report/counters.h"
#include "mm/audit.h"
#include "mm/store.h"
#include "mm/tunables.h"

#define ZEROED_STOCK 256

struct frame *frame_table;
uint32_t frame_count;

uint32_t census[FRAME_KERNEL + 1];

static uint32_t limit, zeroed_count;

// A free frame is on one of the first three. Named ones are reused last, and oldest first, to give
// their pages the longest chance of rescue.
static struct list blank = LIST_INIT(blank), zeroed = LIST_INIT(zeroed), named = LIST_INIT(named);
static struct list spare = LIST_INIT(spare);

static void set_state(struct frame *frame, enum frame_state state)
{
    census[frame->state]--;
    census[state]++;
    frame->state = state;
}

static struct frame *first_of(struct list *frames)
{
    return list_empty(frames) ? NULL : list_first(frames, struct frame, link);
}

void frame_add(struct frame *frame)
{
    *frame = (struct frame){.state = FRAME_SPARE};
    census[FRAME_SPARE]++;
    list_append(&spare, &frame->link);
}

void frames_set_limit(uint32_t frames)
{
    for (limit = 0; limit < frames; limit++) {
        struct frame *frame = first_of(&spare);
        list_remove(&frame->link);
        list_append(&blank, &frame->link);
        set_state(frame, FRAME_FREE);
    }
}

uint32_t frames_limit(void)
{
    return limit;
}

static struct frame *choose(enum frame_state state, bool zero)
{
    struct list *preference[] = {&spare, zero ? &zeroed : &blank, zero ? &blank : &zeroed, &named};
    for (size_t i = state == FRAME_PAGE ? 1 : 0; i < COUNT_OF(preference); i++)
        if (!list_empty(preference[i]))
            return first_of(preference[i]);
    panic("no free frame to take");
}

struct frame *frame_take(enum frame_state state, bool zero)
{
    struct frame *frame = choose(state, zero);
    list_remove(&frame->link);
    set_state(frame, state);
    if (frame->store)
        store_unname(frame);
    if (frame->poisoned)
        audit_reused(frame);

    if (frame->zeroed) {
        zeroed_count--;
        counters.zeroed_hits += zero && state == FRAME_PAGE;
    } else if (zero) {
        page_fill(frame_data(frame), 0);
    }
    frame->accessed = frame->dirty = frame->written = frame->failed = frame->zeroed = false;
    return frame;
}

void frame_rescue(struct frame *frame)
{
    ASSERT(frame->state == FRAME_FREE && frame->store);
    list_remove(&frame->link);
    set_state(frame, FRAME_PAGE);
    frame->accessed = frame->written = false;
}

void frame_free(struct frame *frame)
{
    ASSERT(!frame->mappings && !frame->pins && frame->io == IO_NONE && !frame->pool);
    counters.prefetch_wasted += frame->prefetched;
    frame->prefetched = false;

    bool was_pageable = frame->state == FRAME_PAGE || frame->state == FRAME_FREE;
    set_state(frame, was_pageable || frames_pageable() < limit ? FRAME_FREE : FRAME_SPARE);
    list_remove(&frame->link);
    if (frame->store) {
        list_append(&named, &frame->link);
        return;
    }
    if (tunables.check)
        audit_freed(frame);
    list_prepend(frame->state == FRAME_FREE ? &blank : &spare, &frame->link);
}

bool frame_zero_ahead(void)
{
    struct frame *frame = first_of(&blank);
    if (!frame || !tunables.idle_zero || zeroed_count >= ZEROED_STOCK)
        return false;
    if (frame->poisoned)
        audit_reused(frame);
    page_fill(frame_data(frame), 0);
    frame->zeroed = true;
    list_remove(&frame->link);
    list_append(&zeroed, &frame->link);
    zeroed_count++;
    counters.idle_zeroed++;
    return true;
}
