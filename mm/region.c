#include "mm/region.h"

#include "kernel/lib/heap.h"
#include "mm/pagetable.h"
#include "mm/store.h"

struct region *region_from(const struct space *space, uint32_t address)
{
    const struct region *hint = space->last_found;
    const struct list *link = hint && hint->start <= address ? &hint->link : space->regions.next;
    for (; link != &space->regions; link = link->next)
        if (container_of(link, struct region, link)->end > address)
            return container_of(link, struct region, link);
    return NULL;
}

struct region *region_find(struct space *space, uint32_t address)
{
    struct region *region = region_from(space, address);
    if (!region || region->start > address)
        return NULL;
    space->last_found = region;
    return region;
}

bool region_is_locked(struct space *space, uint32_t address)
{
    const struct region *region = space->locked ? region_find(space, address) : NULL;
    return region && region->locked;
}

bool region_range_is_free(const struct space *space, uint32_t start, uint32_t end)
{
    const struct region *region = region_from(space, start);
    return !region || region->start >= end;
}

bool region_range_is_mapped(const struct space *space, uint32_t start, uint32_t end)
{
    uint32_t reached = start;
    region_for_each (region, space, start, end)
        if (region->start <= reached)
            reached = region->end;
    return reached >= end;
}

uint32_t region_find_room(const struct space *space, uint32_t length)
{
    uint32_t top = space->mmap_top;
    for (const struct list *link = space->regions.prev; link != &space->regions;
         link = link->prev) {
        const struct region *region = container_of(link, struct region, link);
        if (region->end <= top && top - region->end >= length)
            break;
        top = MIN(top, region->start);
    }
    return top >= USER_START && top - USER_START >= length ? top - length : 0;
}

static struct region *copy_of(const struct space *space, const struct region *model)
{
    struct region *region = space->region_count < REGION_LIMIT ? heap_alloc(sizeof *region) : NULL;
    if (!region)
        return NULL;
    *region = *model;
    list_init(&region->link);
    if (region->file)
        region->file->operations->hold(region->file);
    if (region->memory)
        region->memory->users++;
    return region;
}

void region_release_source(const struct region *region)
{
    if (region->file)
        region->file->operations->release(region->file);
    if (region->memory)
        space_release(region->memory);
}

static void destroy(struct region *region)
{
    region_release_source(region);
    heap_free(region);
}

static void insert_before(struct space *space, struct region *next, struct region *region)
{
    list_append(next ? &next->link : &space->regions, &region->link);
    space->region_count++;
}

static void unlink_and_destroy(struct space *space, struct region *region)
{
    list_remove(&region->link);
    space->region_count--;
    space->last_found = NULL;
    destroy(region);
}

static uint32_t locked_pages(const struct region *region)
{
    return region->locked ? (region->end - region->start) / PAGE_SIZE : 0;
}

static int split_at(struct space *space, uint32_t address)
{
    struct region *lower = region_find(space, address);
    if (!lower || lower->start == address)
        return 0;
    struct region *upper = copy_of(space, lower);
    if (!upper)
        return -ENOMEM;
    upper->first_page = region_page(lower, address);
    upper->start = lower->end = address;
    insert_before(space, region_after(space, lower), upper);
    return 0;
}

int region_isolate(struct space *space, uint32_t start, uint32_t end)
{
    int error = split_at(space, start);
    return error ? error : split_at(space, end);
}

static bool continues(const struct region *lower, const struct region *upper)
{
    bool has_source = lower->file || lower->memory;
    return lower->end == upper->start && lower->protection == upper->protection &&
           lower->advice == upper->advice && lower->shared == upper->shared &&
           lower->never_writable == upper->never_writable && lower->is_stack == upper->is_stack &&
           lower->locked == upper->locked && lower->file == upper->file &&
           lower->memory == upper->memory &&
           (!has_source || region_page(lower, lower->end) == upper->first_page);
}

void region_merge(struct space *space, uint32_t start, uint32_t end)
{
    region_for_each (region, space, start ? start - 1 : 0, end) {
        for (struct region *next;
             (next = region_after(space, region)) && continues(region, next);) {
            region->end = next->end;
            unlink_and_destroy(space, next);
        }
    }
}

int region_unmap(struct space *space, uint32_t start, uint32_t end)
{
    int error = region_isolate(space, start, end);
    if (error)
        return error;
    space_drop_pages(space, start, end);
    pagetable_prune(space, start, end);
    for (struct region *region; (region = region_from(space, start)) && region->start < end;) {
        space->locked -= locked_pages(region);
        unlink_and_destroy(space, region);
    }
    return 0;
}

int region_map(struct space *space, const struct region *model)
{
    struct region *region = copy_of(space, model);
    if (!region)
        return -ENOMEM;
    uint32_t start = region->start, end = region->end;
    int error = region_range_is_free(space, start, end) ? 0 : region_unmap(space, start, end);
    if (error) {
        destroy(region);
        return error;
    }
    insert_before(space, region_from(space, start), region);
    space->locked += locked_pages(region);
    region_merge(space, start, end);
    return 0;
}

// Only takes rights away. A page regains the right to be written by faulting, as after fork.
void region_protect(struct space *space, struct region *region, int protection)
{
    region->protection = protection;
    pte_t lost = (protection & PROT_WRITE ? 0 : PTE_WRITABLE) | (protection ? 0 : PTE_PRESENT);
    uint32_t address = region->start;
    pte_for_each (pte, space, address, region->end) {
        if (!pte_is_resident(*pte))
            continue;
        pte_t regained = protection && !watch_is_wanted(frame_at(*pte)) ? PTE_PRESENT : 0;
        pte_change(space, address, pte, (*pte & ~lost) | regained);
    }
}
