#include "mm/working_set.h"

#include "kernel/cpu/clock.h"
#include "kernel/proc/process.h"
#include "mm/pagetable.h"
#include "mm/space.h"
#include "mm/tunables.h"

static uint32_t count_used_pages(struct space *space, bool start_new_window)
{
    uint32_t pages = 0, address = 0;
    pte_for_each (pte, space, address, USER_END) {
        pages += (*pte & (PTE_ACCESSED | PTE_USED)) != 0;
        if (!start_new_window)
            continue;
        *pte &= ~PTE_USED;
        if (*pte & PTE_ACCESSED) {
            frame_at(*pte)->accessed = true;
            pte_change(space, address, pte, *pte & ~PTE_ACCESSED);
        }
    }
    return pages;
}

void working_set_measure(struct process *process)
{
    struct working_set *set = &process->space->working_set;
    uint64_t now = process->usage.user_ns;
    if (now == set->measured_at || set->suspended || process->borrows_space)
        return;
    set->measured_at = now;

    bool window_ended = now - set->window_began >= tunables.working_set_ms * NS_PER_MS;
    uint32_t pages = count_used_pages(process->space, window_ended);
    if (window_ended) {
        set->window_began = now;
        set->last_window_pages = pages;
    }
    set->pages = MAX(pages, set->last_window_pages);
}
