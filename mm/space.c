#include "mm/space.h"

#include "kernel/lib/heap.h"
#include "mm/audit.h"
#include "mm/page.h"
#include "mm/pagetable.h"
#include "mm/pool.h"
#include "mm/region.h"
#include "mm/rmap.h"
#include "mm/swap.h"
#include "mm/tunables.h"

#define FEW_PAGES 128 // cheaper to flush one by one than to refill the whole TLB

struct list spaces = LIST_INIT(spaces);

struct space *space_create(int pid)
{
    struct space *space = heap_alloc(sizeof *space);
    if (!space)
        return NULL;
    space->directory = pagetable_create_directory();
    if (!space->directory) {
        heap_free(space);
        return NULL;
    }
    static uint32_t last_id;
    space->id = ++last_id;
    space->pid = pid;
    space->users = 1;
    list_init(&space->regions);
    list_append(&spaces, &space->link);

    if (pid && tunables.local_scope) {
        space->pool = pool_create(tunables.policy, tunables_quota(), NULL);
        if (!space->pool) {
            space_release(space);
            return NULL;
        }
    }
    return space;
}

struct space *space_create_shared(uint32_t length)
{
    struct space *space = space_create(0);
    struct region whole = {.end = length, .protection = PROT_READ | PROT_WRITE};
    if (space && region_map(space, &whole) < 0) {
        space_release(space);
        return NULL;
    }
    return space;
}

void space_release(struct space *space)
{
    if (--space->users > 0)
        return;
    if (space == active_space)
        pagetable_activate(NULL);
    region_unmap(space, 0, USER_END); // splits nothing, so it cannot fail
    if (space->lesson)
        pool_destroy(space->lesson);
    if (space->pool)
        pool_destroy(space->pool);
    frame_free(frame_at(physical_address(space->directory)));
    list_remove(&space->link);
    heap_free(space);
    audit_everything();
}

void space_drop_pages(struct space *space, uint32_t start, uint32_t end)
{
    // While another directory is loaded, nothing needs flushing page by page.
    struct space *was_active = active_space;
    if (space == active_space && MIN((end - start) / PAGE_SIZE, space->resident) > FEW_PAGES)
        pagetable_activate(NULL);

    pte_for_each (pte, space, start, end) {
        pte_t old = *pte;
        if (pte_is_resident(old))
            heap_free(rmap_remove(frame_at(old), pte));
        *pte = 0;
        if (pte_is_resident(old)) {
            page_settle(frame_at(old));
        } else if (pte_is_swapped(old)) {
            space->swapped--;
            swap_drop(pte_number(old));
        }
    }
    pagetable_activate(was_active);
}

bool space_move_pages(struct space *space, uint32_t from, uint32_t length, uint32_t to)
{
    uint32_t address = from;
    pte_for_each (pte, space, address, from + length)
        if (!pagetable_create_entry(space, address - from + to))
            return false;

    watch_close_all(space);
    address = from;
    pte_for_each (pte, space, address, from + length) {
        pte_t *target = pagetable_find(space, address - from + to);
        if (pte_is_resident(*pte)) {
            struct mapping *mapping = rmap_find(frame_at(*pte), pte);
            mapping->address = address - from + to;
            mapping->pte = target;
        }
        *target = *pte;
        pte_change(space, address, pte, 0);
    }
    return true;
}

struct pool *space_pool(const struct space *space, uint32_t address)
{
    if (space->lesson && address >= space->lesson_start && address < space->lesson_end)
        return space->lesson;
    return space->pool ? space->pool : global_pool;
}
