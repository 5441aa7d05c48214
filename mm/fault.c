// The page fault handler. Start at fault_serve(), at the bottom.
//
// Any stage that sleeps may wake to a different world: the page read by someone else, evicted, or
// cut from its file. So it looks again, and if anything has changed the fault starts over.
#include "mm/fault.h"

#include "kernel/lib/heap.h"
#include "kernel/report/counters.h"
#include "mm/allocate.h"
#include "mm/cache.h"
#include "mm/page.h"
#include "mm/pagetable.h"
#include "mm/prefetch.h"
#include "mm/reclaim.h"
#include "mm/region.h"
#include "mm/rmap.h"
#include "mm/stack.h"
#include "mm/swap.h"

static bool fail(struct fault *fault, enum fault_kind why)
{
    fault->failure = why;
    return false;
}

// A fault that has waited for the disk stays a major one, whatever else it goes on to do.
static void classify(struct fault *fault, enum fault_kind kind)
{
    if (fault->kind != FAULT_FILE_READ && fault->kind != FAULT_SWAP_READ)
        fault->kind = kind;
}

static bool entry_is_unchanged(const struct fault *fault)
{
    return pte_agree(*fault->pte, fault->found);
}

// May this entry write to the frame, with no more faults?
static bool may_write_in_place(const struct fault *fault, const struct frame *frame)
{
    if (!(fault->region->protection & PROT_WRITE))
        return false;
    if (!frame_is_anonymous(frame))
        return fault->region->shared && !store_is_hole(frame->store, frame->transfer.block);
    return fault->region->shared || (!frame->mappings->next && !swap_slot_is_shared(frame));
}

// Is the address part of the program, and may it be used this way?
STAGE static bool fault_check_access(struct fault *fault)
{
    fault->region = region_find(fault->space, fault->address);
    if (!fault->region)
        fault->region = stack_grow(fault->space, fault->address);
    if (!fault->region)
        return fail(fault, stack_is_guard(fault->space, fault->address) ? FAULT_STACK_OVERFLOW
                                                                        : FAULT_UNMAPPED);
    int needed = fault->write ? PROT_WRITE : PROT_READ | PROT_WRITE | PROT_EXEC;
    if (!(fault->region->protection & needed))
        return fail(fault, FAULT_FORBIDDEN);

    fault->pte = pagetable_create_entry(fault->space, fault->address);
    if (fault->pte && !pte_is_resident(*fault->pte) && !fault->mapping) {
        fault->mapping = heap_alloc(sizeof *fault->mapping);
        if (!fault->mapping)
            return fail(fault, FAULT_NO_MEMORY);
    }
    return fault->pte ? true : fail(fault, FAULT_NO_MEMORY);
}

// Shared memory is a space of its own. We take the fault there, and borrow the frame.
static bool find_in_shared_memory(struct fault *fault)
{
    uint32_t page = region_page(fault->region, fault->address);
    if (page >= USER_END / PAGE_SIZE)
        return fail(fault, FAULT_PAST_END);
    struct fault inner = {.space = fault->region->memory,
                          .address = page * PAGE_SIZE,
                          .pool = fault->pool,
                          .kind = FAULT_CACHED};
    bool served = fault_serve(&inner);
    heap_free(inner.mapping);
    if (served) {
        fault->frame = frame_at(*inner.pte);
        fault->frame->pins++;
        fault->is_new = inner.is_new;
    }
    if (inner.frame)
        page_unpin(inner.frame);
    classify(fault, inner.kind);
    return served || fail(fault, inner.failure == FAULT_UNMAPPED ? FAULT_PAST_END : inner.failure);
}

// Where is the page: in swap, in a file, or nowhere yet? And is it in some frame already?
STAGE static bool fault_find_page(struct fault *fault)
{
    const struct region *region = fault->region;
    fault->found = *fault->pte;
    if (region->memory)
        return find_in_shared_memory(fault);

    fault->store = pte_is_swapped(fault->found) ? &swap_store : region->file;
    if (!fault->store)
        return true;
    bool in_swap = fault->store == &swap_store;
    fault->index = in_swap ? pte_number(fault->found) : region_page(region, fault->address);
    if (!in_swap && fault->index >= store_pages(fault->store))
        return fail(fault, FAULT_PAST_END);

    const struct frame *known = store_lookup(fault->store, fault->index);
    if (known) {
        classify(fault, known->state == FRAME_FREE ? FAULT_RESCUED
                        : known->prefetched        ? FAULT_PREFETCHED
                                                   : FAULT_CACHED);
        counters.transit_waits += known->io == IO_READING;
        fault->frame = page_find(fault->store, fault->index);
        return true;
    }
    int error = store_locate(fault->store, fault->index, false, &fault->block);
    fault->generation = fault->store->generation;
    return !error || fail(fault, error == -ENOMEM ? FAULT_NO_MEMORY : FAULT_IO_ERROR);
}

// Take a free frame. This is where a process waits, or evicts, when memory is short.
STAGE static bool fault_get_frame(struct fault *fault, bool zero)
{
    if (pool_is_full(fault->pool))
        reclaim_make_room(fault->pool);
    fault->frame = allocate_frame(zero);
    if (!fault->frame)
        return fail(fault, FAULT_NO_MEMORY);
    fault->frame->pins++;
    return entry_is_unchanged(fault) || fail(fault, FAULT_AGAIN);
}

// Start reading the page into it, unless the zeros that it came with are the page.
STAGE static bool fault_fill_frame(struct fault *fault)
{
    struct store *store = fault->store;
    if (!store) {
        classify(fault, FAULT_ZERO_FILL);
        return true;
    }
    if (store_lookup(store, fault->index) || store->generation != fault->generation ||
        (store != &swap_store && fault->index >= store_pages(store)))
        return fail(fault, FAULT_AGAIN);

    page_read(fault->frame, store, fault->index, fault->block, TRANSFER_READ);
    disk_start(store->disk);
    classify(fault, fault->frame->io == IO_NONE ? FAULT_ZERO_FILL
                    : store == &swap_store      ? FAULT_SWAP_READ
                                                : FAULT_FILE_READ);
    return true;
}

// Ask for what is likely to be wanted next, then sleep until our own page is here. Others run.
STAGE static bool fault_wait_for_page(struct fault *fault)
{
    struct frame *frame = fault->frame;
    if (fault->kind != FAULT_ZERO_FILL && !fault->pool->is_lesson)
        prefetch_after_fault(fault->space, fault->region, fault->address);
    if (!page_wait(frame))
        return fail(fault, FAULT_IO_ERROR);

    if (page_is_unclaimed(frame) && pool_is_full(fault->pool))
        reclaim_make_room(fault->pool);
    bool was_discarded = fault->store && frame->store != fault->store;
    return (entry_is_unchanged(fault) && !was_discarded) || fail(fault, FAULT_AGAIN);
}

// Point the page table entry at the frame, and tell the policy.
STAGE static void fault_map_page(struct fault *fault)
{
    struct frame *frame = fault->frame;
    bool borrowed = fault->region->memory || !frame_is_anonymous(frame);
    *fault->mapping = (struct mapping){NULL, fault->space, fault->address, fault->pte};
    rmap_add(frame, fault->mapping, PTE_USED | (borrowed ? PTE_SHARED : 0));
    fault->mapping = NULL;
    if (pte_is_swapped(fault->found)) {
        fault->space->swapped--;
        swap_drop(pte_number(fault->found));
    }
    if (may_write_in_place(fault, frame))
        *fault->pte |= PTE_WRITABLE;

    fault->is_new |= page_claim(frame, fault->pool);
    fault->frame = NULL;
    page_unpin(frame);
}

// Copy on write: the writer gets a frame of its own, and the others keep the original.
STAGE static bool fault_copy_page(struct fault *fault)
{
    if (!fault_get_frame(fault, false))
        return false;
    struct frame *original = frame_at(*fault->pte), *copy = fault->frame;
    page_copy(frame_data(copy), frame_data(original));
    copy->dirty = true; // no disk has it
    rmap_add(copy, rmap_remove(original, fault->pte), PTE_USED);
    page_settle(original);
    fault->is_new = page_claim(copy, fault->pool);
    counters.cow_faults++;
    classify(fault, FAULT_COPY);
    return true;
}

// A page of a file must have its block before it is dirtied: at eviction it is too late to fail.
static bool allocate_block(struct fault *fault)
{
    fault->frame = frame_at(*fault->pte);
    fault->frame->pins++;
    int error = cache_allocate_block(fault->region->file, fault->frame);
    if (error == -ENOSPC || error == -EIO || error == -EROFS || error == -EFBIG)
        return fail(fault, error == -ENOSPC ? FAULT_DISK_FULL : FAULT_IO_ERROR);
    return (!error && entry_is_unchanged(fault)) ||
           fail(fault, error == -ENOMEM ? FAULT_NO_MEMORY : FAULT_AGAIN);
}

// The region allows writing, but the entry does not.
STAGE static bool fault_allow_write(struct fault *fault)
{
    fault->found = *fault->pte;
    if (fault->kind == FAULT_REFERENCE)
        fault->kind = FAULT_REUSE;
    if (!may_write_in_place(fault, frame_at(*fault->pte)) &&
        !(fault->region->shared ? allocate_block(fault) : fault_copy_page(fault)))
        return false;
    pte_change(fault->space, fault->address, fault->pte, *fault->pte | PTE_WRITABLE);
    return true;
}

// Check the access, get a frame, fill it, map it. Then the instruction runs again.
bool fault_serve(struct fault *fault)
{
    if (!fault_check_access(fault))
        return false;

    if (!pte_is_resident(*fault->pte)) {
        if (!fault_find_page(fault))
            return false;
        if (!fault->frame && !(fault_get_frame(fault, !fault->store) && fault_fill_frame(fault)))
            return false;
        if (!fault_wait_for_page(fault))
            return false;
        fault_map_page(fault);
    }
    return !fault->write || (*fault->pte & PTE_WRITABLE) || fault_allow_write(fault);
}
