// Copying an address space without copying a page.
#include "kernel/lib/heap.h"
#include "mm/pagetable.h"
#include "mm/region.h"
#include "mm/rmap.h"
#include "mm/swap.h"

// The child will find pages of files and shared memory by itself, when it faults.
static bool is_private_page(pte_t pte)
{
    return pte_is_swapped(pte) || (pte_is_resident(pte) && !(pte & PTE_SHARED));
}

static bool share_page(struct space *parent, struct space *child, uint32_t address, pte_t *pte)
{
    pte_t *copy = pagetable_create_entry(child, address);
    struct mapping *mapping = copy ? heap_alloc(sizeof *mapping) : NULL;
    if (!mapping)
        return false;

    // Only now look at the entry: the page may have been evicted while those two slept.
    if (pte_is_resident(*pte)) {
        struct frame *frame = frame_at(*pte);
        if (*pte & PTE_WRITABLE)
            pte_change(parent, address, pte, *pte & ~PTE_WRITABLE);
        *mapping = (struct mapping){.space = child, .address = address, .pte = copy};
        rmap_add(frame, mapping, watch_is_wanted(frame) ? 0 : *pte & PTE_PRESENT);
        return true;
    }
    if (pte_is_swapped(*pte)) {
        *copy = *pte & ~PTE_USED;
        slots_hold(&swap_slots, pte_number(*copy));
        child->swapped++;
    }
    heap_free(mapping);
    return true;
}

static bool share_region(struct space *parent, struct space *child, const struct region *region)
{
    struct region copy = *region;
    copy.locked = false;
    if (region_map(child, &copy) < 0)
        return false;
    uint32_t address = region->start;
    pte_for_each (pte, parent, address, region->end)
        if (is_private_page(*pte) && !share_page(parent, child, address, pte))
            return false;
    return true;
}

struct space *space_fork(struct space *parent, int pid)
{
    struct space *child = space_create(pid);
    if (!child)
        return NULL;
    child->heap_start = parent->heap_start;
    child->heap_end = parent->heap_end;
    child->mmap_top = parent->mmap_top;
    child->arguments_start = parent->arguments_start;
    child->arguments_end = parent->arguments_end;

    list_for_each (region, &parent->regions, struct region, link) {
        if (!share_region(parent, child, region) || parent->reaped) {
            space_release(child);
            return NULL;
        }
    }
    return child;
}
