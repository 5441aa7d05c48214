#include "mm/rmap.h"

#include "kernel/abi/event.h"
#include "kernel/lib/heap.h"
#include "mm/pagetable.h"
#include "mm/space.h"
#include "mm/swap.h"

void rmap_add(struct frame *frame, struct mapping *mapping, pte_t flags)
{
    ASSERT(!pte_is_resident(*mapping->pte));
    *mapping->pte = frame_number(frame) << PAGE_SHIFT | PTE_RESIDENT | PTE_USER | flags;
    mapping->next = frame->mappings;
    frame->mappings = mapping;

    struct space *space = mapping->space;
    space->resident++;
    space->peak_resident = MAX(space->peak_resident, space->resident);
}

struct mapping *rmap_find(const struct frame *frame, const pte_t *pte)
{
    mapping_for_each (mapping, frame)
        if (mapping->pte == pte)
            return mapping;
    return NULL;
}

struct mapping *rmap_remove(struct frame *frame, const pte_t *pte)
{
    struct mapping **link = &frame->mappings;
    while ((*link)->pte != pte)
        link = &(*link)->next;
    struct mapping *mapping = *link;
    *link = mapping->next;

    frame->dirty |= (*pte & PTE_DIRTY) != 0;
    frame->accessed |= (*pte & PTE_ACCESSED) != 0;
    pte_change(mapping->space, mapping->address, mapping->pte,
               *pte & (PTE_USED | PTE_ACCESSED) ? PTE_USED : 0);
    mapping->space->resident--;
    return mapping;
}

void rmap_unmap_all(struct frame *frame)
{
    while (frame->mappings) {
        bool owns = !(*frame->mappings->pte & PTE_SHARED);
        struct mapping *mapping = rmap_remove(frame, frame->mappings->pte);
        if (owns && frame->store == &swap_store) {
            *mapping->pte |= frame->index << PAGE_SHIFT;
            slots_hold(&swap_slots, frame->index);
            mapping->space->swapped++;
        }
        heap_free(mapping);
    }
}

const struct mapping *rmap_owner(const struct frame *frame)
{
    mapping_for_each (mapping, frame)
        if (!(*mapping->pte & PTE_SHARED))
            return mapping;
    panic("anonymous frame %u has no owner", frame_number(frame));
}

static bool any_entry_has(const struct frame *frame, pte_t bit)
{
    mapping_for_each (mapping, frame)
        if (*mapping->pte & bit)
            return true;
    return false;
}

bool frame_is_accessed(const struct frame *frame)
{
    return frame->accessed || any_entry_has(frame, PTE_ACCESSED);
}

bool frame_is_dirty(const struct frame *frame)
{
    return frame->dirty || any_entry_has(frame, PTE_DIRTY);
}

bool frame_clear_accessed(struct frame *frame)
{
    bool accessed = frame->accessed;
    frame->accessed = false;
    mapping_for_each (mapping, frame) {
        if (*mapping->pte & PTE_ACCESSED) {
            accessed = true;
            pte_change(mapping->space, mapping->address, mapping->pte,
                       (*mapping->pte & ~PTE_ACCESSED) | PTE_USED);
        }
    }
    return accessed;
}

void frame_clear_dirty(struct frame *frame)
{
    frame->dirty = false;
    mapping_for_each (mapping, frame)
        if (*mapping->pte & PTE_DIRTY)
            pte_change(mapping->space, mapping->address, mapping->pte, *mapping->pte & ~PTE_DIRTY);
}

struct frame_owner frame_owner(const struct frame *frame)
{
    mapping_for_each (mapping, frame)
        if (mapping->space->pid)
            return (struct frame_owner){mapping->space->pid, mapping->address};
    return (struct frame_owner){0, EVENT_NONE};
}
