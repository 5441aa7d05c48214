#include "mm/audit.h"

#include "kernel/report/counters.h"
#include "mm/evict.h"
#include "mm/pagetable.h"
#include "mm/pool.h"
#include "mm/region.h"
#include "mm/rmap.h"
#include "mm/swap.h"
#include "mm/tunables.h"
#include "mm/wired.h"

static uint8_t *slot_tally; // null while the mode is off

bool audit_configure(void)
{
    if (tunables.check && !slot_tally) {
        uint8_t *tally = wired_alloc(swap_slots.count + 1);
        wired_free(slot_tally); // someone else may have turned it on while we slept
        slot_tally = tally;
    }
    bool ready = audit_contents_configure() && slot_tally;
    if (!tunables.check) {
        wired_free(slot_tally);
        slot_tally = NULL;
    }
    return ready || !tunables.check;
}

uint32_t audit_live_blocks(void)
{
    return slot_tally ? 2 : 0;
}

void audit_fail(const struct frame *frame, const char *invariant)
{
    struct frame_owner owner = frame_owner(frame);
    if (owner.pid)
        panic("check failed: %s: frame %u, page 0x%08x of pid %d", invariant, frame_number(frame),
              owner.address, owner.pid);
    if (frame->store)
        panic("check failed: %s: frame %u, %s %u", invariant, frame_number(frame),
              frame->store == &swap_store ? "swap slot" : "file page", frame->index);
    panic("check failed: %s: frame %u", invariant, frame_number(frame));
}

static void require(bool holds, const struct frame *frame, const char *invariant)
{
    if (!holds)
        audit_fail(frame, invariant);
}

static void require_of_entry(bool holds, const struct space *space, uint32_t address,
                             const char *invariant)
{
    if (!holds)
        panic("check failed: %s: page 0x%08x of pid %d", invariant, address, space->pid);
}

static void audit_resident_entry(const struct space *space, uint32_t address, const pte_t *pte,
                                 const struct region *region)
{
    require_of_entry(pte_number(*pte) < frame_count && frame_at(*pte)->state == FRAME_PAGE, space,
                     address, "an entry holds only a frame that is in use for a page");
    const struct frame *frame = frame_at(*pte);
    const struct mapping *mapping = rmap_find(frame, pte);
    require_of_entry(mapping && mapping->space == space && mapping->address == address, space,
                     address, "every resident entry is in the reverse map");
    require(!(*pte & PTE_PRESENT) || region->protection, frame, "a PROT_NONE page is not present");
    if (!frame_is_anonymous(frame))
        require(frame->store == region->file && frame->index == region_page(region, address), frame,
                "a mapped file page is the one that its region names");
    if (!(*pte & PTE_WRITABLE))
        return;
    require(region->protection & PROT_WRITE, frame, "only a writable region has writable entries");
    if (space->pid && !region->shared)
        require(frame_is_anonymous(frame) && !frame->mappings->next && !swap_slot_is_shared(frame),
                frame, "a private page is writable only while nobody shares it");
}

static void audit_space(struct space *space)
{
    uint32_t address = 0, resident = 0, swapped = 0;
    pte_for_each (pte, space, address, USER_END) {
        const struct region *region = region_find(space, address);
        require_of_entry(region, space, address, "every entry lies in a region");
        if (pte_is_resident(*pte)) {
            audit_resident_entry(space, address, pte, region);
            resident++;
            continue;
        }
        require_of_entry(!(*pte & PTE_PRESENT), space, address, "a present entry is resident");
        if (pte_is_swapped(*pte)) {
            require_of_entry(pte_number(*pte) < swap_slots.count &&
                                 swap_slots.users[pte_number(*pte)],
                             space, address, "a swapped entry holds a slot that is in use");
            require_of_entry(++slot_tally[pte_number(*pte)] <= swap_slots.users[pte_number(*pte)],
                             space, address, "a slot counts every entry that holds it");
            swapped++;
        }
    }
    if (resident != space->resident || swapped != space->swapped)
        panic("check failed: pid %d counts %u resident and %u swapped pages, but has %u and %u",
              space->pid, space->resident, space->swapped, resident, swapped);
}

static void audit_page(const struct frame *frame)
{
    mapping_for_each (mapping, frame)
        require(pte_is_resident(*mapping->pte) && frame_at(*mapping->pte) == frame, frame,
                "every entry in the reverse map holds the frame");
    require(frame->io != IO_READING || !frame->mappings, frame,
            "a page is not mapped while it is read");
    require(frame->mappings || frame->pins || frame->io || !frame_is_anonymous(frame) ||
                swap_slot_is_shared(frame),
            frame, "a page that nobody can reach is freed");
    require(frame->pool || frame->pins || frame->io, frame, "every idle page is in a pool");
    require(!frame->pool || frame->pool->frames[frame->slot] == frame, frame,
            "a frame and its pool agree on its slot");
    require(!frame->pool || frame->in_policy != (frame->evictor != BY_NOBODY), frame,
            "the policy knows every page of its pool but the victims");
    require(!frame->evictor || frame->io == IO_WRITING, frame, "a victim waits only for its write");
    if (frame->store == &swap_store)
        require(!frame_is_dirty(frame) || !swap_slot_is_shared(frame), frame,
                "a page that others expect in its slot is clean");
}

static void audit_frames(void)
{
    uint32_t free = 0, pooled = 0, victims = 0;
    frame_for_each (frame) {
        if (frame->state == FRAME_PAGE)
            audit_page(frame);
        else
            require(!frame->mappings && !frame->pool && !frame->pins && !frame->io &&
                        (!frame->store || (frame->state == FRAME_FREE && !frame->dirty)),
                    frame, "a free frame is clean, and has no users");
        if (frame->store)
            require(store_lookup(frame->store, frame->index) == frame, frame,
                    "a page is in at most one frame, and can be found there");
        if (frame->store == &swap_store)
            slot_tally[frame->index]++;
        free += frame->state == FRAME_FREE;
        pooled += frame->pool != NULL;
        victims += frame->evictor != BY_NOBODY;
    }
    list_for_each (pool, &pools, struct pool, link)
        pooled -= pool->used;
    if (free != frames_free() || pooled != 0 || victims != evictions_in_flight)
        panic("check failed: the counts of free, pooled and departing frames are off by %d, %d, %d",
              (int)(free - frames_free()), (int)pooled, (int)(victims - evictions_in_flight));
}

static void audit_slots(void)
{
    for (uint32_t slot = 0; slot < swap_slots.count; slot++) {
        if (slot % EXTENT_SLOTS == 0 && swap_slots.extent_load[slot / EXTENT_SLOTS] == 0) {
            slot += EXTENT_SLOTS - 1; // an entry that held one of these has failed already
            continue;
        }
        uint32_t users = swap_slots.users[slot] == SLOT_BAD ? 0 : swap_slots.users[slot];
        if (slot_tally[slot] != users)
            panic("check failed: a slot counts its users: swap slot %u counts %u, but has %u", slot,
                  users, slot_tally[slot]);
        slot_tally[slot] = 0;
    }
}

void audit_everything(void)
{
    if (!slot_tally)
        return;
    audit_frames();
    list_for_each (space, &spaces, struct space, link)
        audit_space(space);
    audit_slots();
    counters.checks++;
}

// Spaced so that checking costs about the same for each fault, however much there is to check.
void audit_now_and_then(void)
{
    static uint32_t faults;
    if (slot_tally && ++faults >= (frame_count + swap_slots.used) / 16) {
        faults = 0;
        audit_everything();
    }
}
