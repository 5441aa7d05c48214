// System calls about where pages are: asking, advising and insisting.
#include "kernel/syscall/sys_memory.h"

#include "kernel/proc/process.h"
#include "kernel/proc/sched.h"
#include "mm/evict.h"
#include "mm/fault.h"
#include "mm/pagetable.h"
#include "mm/prefetch.h"
#include "mm/swap.h"

int memory_check_range(uint32_t start, uint32_t length, uint32_t *end)
{
    *end = page_up(start + length);
    if (start % PAGE_SIZE)
        return -EINVAL;
    return is_user_range(start, length) && region_range_is_mapped(current->space, start, *end)
               ? 0
               : -ENOMEM;
}

int memory_populate(uint32_t start, uint32_t end)
{
    region_for_each (region, current->space, start, end) {
        // Writing makes the private copy now, so that no fault is left to take.
        bool write = (region->protection & PROT_WRITE) && !region->shared;
        for (uint32_t address = MAX(start, region->start);
             region->protection && address < MIN(end, region->end); address += PAGE_SIZE) {
            if (fault_failed(fault_populate(address, write)))
                return -ENOMEM;
            sched_breathe();
        }
    }
    return 0;
}

uint32_t memory_lock_limit(void)
{
    return frames_limit() / 8;
}

bool memory_may_lock(uint32_t more_pages)
{
    uint32_t total = 0;
    list_for_each (space, &spaces, struct space, link)
        total += space->locked;
    return more_pages == 0 || (current->space->locked + more_pages <= memory_lock_limit() &&
                               total + more_pages <= 2 * memory_lock_limit());
}

static int set_locked(uint32_t start, uint32_t end, bool locked)
{
    struct space *space = current->space;
    int error = region_isolate(space, start, end);
    uint32_t changing = 0;
    region_for_each (region, space, start, end)
        changing += region->locked != locked ? (region->end - region->start) / PAGE_SIZE : 0;
    if (!error && locked && !memory_may_lock(changing))
        error = -ENOMEM;
    if (!error) {
        region_for_each (region, space, start, end)
            region->locked = locked;
        space->locked += locked ? changing : -changing;
    }
    region_merge(space, start, end);
    return !error && locked ? memory_populate(start, end) : error;
}

static int lock_range(uint32_t address, uint32_t length, bool locked)
{
    uint32_t start = page_down(address), end;
    int error =
        length > USER_END ? -ENOMEM : memory_check_range(start, address - start + length, &end);
    return error || length == 0 ? error : set_locked(start, end, locked);
}

SYSCALL(mlock, uint32_t address, uint32_t length)
{
    return lock_range(address, length, true);
}

SYSCALL(munlock, uint32_t address, uint32_t length)
{
    return lock_range(address, length, false);
}

SYSCALL(mlockall, int flags)
{
    return flags == MCL_CURRENT ? set_locked(0, USER_END, true) : -EINVAL;
}

SYSCALL(munlockall, void)
{
    return set_locked(0, USER_END, false);
}

static bool is_in_memory(const struct region *region, uint32_t address)
{
    uint32_t page = region_page(region, address);
    const pte_t *pte = pagetable_find(current->space, address);
    if (region->memory)
        pte = page < USER_END / PAGE_SIZE ? pagetable_find(region->memory, page * PAGE_SIZE) : NULL;
    if (pte && pte_is_resident(*pte))
        return true;
    const struct frame *frame = pte && pte_is_swapped(*pte)
                                    ? store_lookup(&swap_store, pte_number(*pte))
                                : region->file ? store_lookup(region->file, page)
                                               : NULL;
    return frame && frame->state == FRAME_PAGE && frame->io != IO_READING;
}

SYSCALL(mincore, uint32_t start, uint32_t length, uint8_t *vector)
{
    uint32_t end;
    int error = memory_check_range(start, length, &end);
    while (!error && start < end) {
        uint8_t answers[256];
        size_t count = MIN(sizeof answers, (end - start) / PAGE_SIZE);
        for (size_t i = 0; i < count; i++, start += PAGE_SIZE)
            answers[i] = is_in_memory(region_find(current->space, start), start);
        error = copy_to_user(vector, answers, count);
        vector += count;
    }
    return error;
}

// There is one copy of each file page, so MS_ASYNC and MS_INVALIDATE have nothing to do.
SYSCALL(msync, uint32_t start, uint32_t length, int flags)
{
    if ((flags & ~(MS_ASYNC | MS_SYNC | MS_INVALIDATE)) ||
        ((flags & MS_ASYNC) && (flags & MS_SYNC)))
        return -EINVAL;
    uint32_t end;
    int error = memory_check_range(start, length, &end);
    if (error || start == end || !(flags & MS_SYNC))
        return error;
    region_for_each (region, current->space, start, end)
        if (!error && region->file && region->shared)
            error = region->file->operations->sync(region->file);
    return error;
}

static int set_advice(uint32_t start, uint32_t end, int advice)
{
    int error = region_isolate(current->space, start, end);
    if (!error)
        region_for_each (region, current->space, start, end)
            region->advice = advice;
    region_merge(current->space, start, end);
    return error;
}

static bool has_victim_in(uint32_t start, uint32_t end)
{
    pte_for_each (pte, current->space, start, end)
        if (pte_is_resident(*pte) && frame_at(*pte)->evictor)
            return true;
    return false;
}

// Twice, for pages that were in the middle of an earlier write, and were used during it.
static int page_out(uint32_t start, uint32_t end)
{
    for (int round = 0; round < 2; round++) {
        evict_range(current->space, start, end, BY_REQUEST);
        while (has_victim_in(start, end))
            if (disk_wait_interruptible() < 0)
                return -ERESTARTNOHAND;
    }
    return 0;
}

static bool any_is_locked(uint32_t start, uint32_t end)
{
    region_for_each (region, current->space, start, end)
        if (region->locked)
            return true;
    return false;
}

SYSCALL(madvise, uint32_t start, uint32_t length, int advice)
{
    uint32_t end;
    int error = memory_check_range(start, length, &end);
    if (error || start == end)
        return error;
    switch (advice) {
    case MADV_NORMAL:
    case MADV_RANDOM:
    case MADV_SEQUENTIAL:
        return set_advice(start, end, advice);
    case MADV_WILLNEED:
        prefetch_range(current->space, start, end, false, frames_pageable() / 2);
        return 0;
    case MADV_DONTNEED:
        if (any_is_locked(start, end))
            return -EINVAL;
        space_drop_pages(current->space, start, end);
        return 0;
    case MADV_PAGEOUT:
        return any_is_locked(start, end) ? -EINVAL : page_out(start, end);
    default:
        return -EINVAL;
    }
}
