#include "mm/info.h"

#include "mm/pagetable.h"
#include "mm/region.h"
#include "mm/rmap.h"
#include "mm/swap.h"

struct memory_info memory_info(void)
{
    struct memory_info info = {.free = frames_free(),
                               .kernel = frames_in(FRAME_KERNEL) + frames_in(FRAME_TABLE),
                               .swap_total = swap_slots.usable,
                               .swap_free = swap_slots.usable - swap_slots.used};
    info.total = MIN(frames_pageable() + info.kernel, frames_limit());
    frame_for_each (frame) {
        if (frame->state != FRAME_PAGE)
            continue;
        bool is_file = !frame_is_anonymous(frame);
        info.anonymous += !is_file;
        info.swap_cached += frame->store == &swap_store;
        info.cached += is_file;
        info.mapped += is_file && frame->mappings;
        info.dirty += is_file && frame_is_dirty(frame);
        info.writeback += frame->io == IO_WRITING;
    }
    list_for_each (space, &spaces, struct space, link)
        info.locked += space->locked;
    return info;
}

struct space_info space_info(const struct space *space)
{
    struct space_info info = {.resident = space->resident,
                              .swapped = space->swapped,
                              .locked = space->locked,
                              .working_set = space->working_set.pages,
                              .suspended = space->working_set.suspended,
                              .arguments_start = space->arguments_start,
                              .arguments_end = space->arguments_end};
    region_for_each (region, space, 0, USER_END) {
        uint32_t pages = (region->end - region->start) / PAGE_SIZE;
        info.size += pages;
        info.text += region->file && (region->protection & PROT_EXEC) ? pages : 0;
        info.data += !region->shared && (region->protection & PROT_WRITE) ? pages : 0;
    }
    uint32_t address = 0;
    pte_for_each (pte, space, address, USER_END)
        info.shared += (*pte & PTE_SHARED) != 0;
    return info;
}

bool region_info(const struct space *space, uint32_t address, struct region_info *info)
{
    const struct region *region = region_from(space, address);
    if (!region)
        return false;
    bool is_heap =
        !region->file && region->start < space->heap_end && region->end > space->heap_start;
    *info =
        (struct region_info){.start = region->start,
                             .end = region->end,
                             .protection = region->protection,
                             .shared = region->shared,
                             .file = region->file,
                             .first_page = region->file || region->memory ? region->first_page : 0,
                             .label = region->is_stack ? "[stack]"
                                      : is_heap        ? "[heap]"
                                                       : ""};
    return true;
}
