// System calls that change an address space's regions.
#include "kernel/file/files.h"
#include "kernel/proc/process.h"
#include "kernel/proc/sched.h"
#include "kernel/syscall/sys_memory.h"
#include "mm/pagetable.h"
#include "mm/store.h"

#define ANY_PROTECTION (PROT_READ | PROT_WRITE | PROT_EXEC)

SYSCALL(brk, uint32_t end)
{
    struct space *space = current->space;
    if (end < space->heap_start || end > space->mmap_top)
        return (int)space->heap_end;
    struct region growth = {.start = page_up(space->heap_end),
                            .end = page_up(end),
                            .protection = PROT_READ | PROT_WRITE};
    int error = 0;
    if (growth.start < growth.end)
        error = region_range_is_free(space, growth.start, growth.end) ? region_map(space, &growth)
                                                                      : -ENOMEM;
    else if (growth.end < growth.start)
        error = region_unmap(space, growth.end, growth.start);
    if (!error)
        space->heap_end = end;
    return (int)space->heap_end;
}

static int choose_place(struct region *region, uint32_t hint, uint32_t length, int flags)
{
    const struct space *space = current->space;
    bool fixed = flags & (MAP_FIXED | MAP_FIXED_NOREPLACE);
    if (fixed && hint % PAGE_SIZE)
        return -EINVAL;
    hint = page_down(hint);
    if (fixed && (hint < USER_START || !is_user_range(hint, length)))
        return hint < USER_START ? -EPERM : -ENOMEM;
    bool is_free = hint >= USER_START && is_user_range(hint, length) &&
                   region_range_is_free(space, hint, hint + length);
    if ((flags & MAP_FIXED_NOREPLACE) && !is_free)
        return -EEXIST;
    bool use_hint = fixed || (is_free && hint + length <= space->mmap_top);
    region->start = use_hint ? hint : region_find_room(space, length);
    region->end = region->start + length;
    return region->start ? 0 : -ENOMEM;
}

// Leaves the source held, for the caller to release.
static int choose_source(struct region *region, int flags, int descriptor, uint32_t first_page)
{
    bool writable = true;
    int error =
        flags & MAP_ANONYMOUS ? 0 : files_open_mapping(descriptor, &region->file, &writable);
    if (error)
        return error;
    region->first_page = region->file ? first_page : 0;
    region->never_writable = region->shared && !writable;
    if (region->never_writable && (region->protection & PROT_WRITE))
        return -EACCES;
    if (region->first_page > UINT32_MAX - USER_END / PAGE_SIZE)
        return -EOVERFLOW;
    if (region->file || !region->shared)
        return 0;
    region->memory = space_create_shared(region->end - region->start);
    return region->memory ? 0 : -ENOMEM;
}

SYSCALL(mmap2, uint32_t hint, uint32_t length, int protection, int flags, int descriptor,
        uint32_t first_page)
{
    int type = flags & MAP_TYPE;
    if (length == 0 || type < MAP_SHARED || type > MAP_SHARED_VALIDATE)
        return -EINVAL;
    if (length > USER_END)
        return -ENOMEM;
    if ((flags & MAP_LOCKED) && !memory_may_lock(page_up(length) / PAGE_SIZE))
        return -EAGAIN;
    struct region region = {.protection = protection & ANY_PROTECTION,
                            .shared = type != MAP_PRIVATE,
                            .locked = flags & MAP_LOCKED};
    int error = choose_place(&region, hint, page_up(length), flags);
    if (!error)
        error = choose_source(&region, flags, descriptor, first_page);
    if (!error)
        error = region_map(current->space, &region);
    region_release_source(&region);
    if (!error && (flags & (MAP_POPULATE | MAP_LOCKED)))
        memory_populate(region.start, region.end);
    return error ? error : (int)region.start;
}

SYSCALL(munmap, uint32_t start, uint32_t length)
{
    if (start % PAGE_SIZE || length == 0 || !is_user_range(start, length))
        return -EINVAL;
    return region_unmap(current->space, start, page_up(start + length));
}

SYSCALL(mprotect, uint32_t start, uint32_t length, int protection)
{
    struct space *space = current->space;
    uint32_t end;
    int error = protection & ~(ANY_PROTECTION | PROT_GROWSDOWN)
                    ? -EINVAL
                    : memory_check_range(start, length, &end);
    if (error || start == end)
        return error;
    region_for_each (region, space, start, end)
        if (region->never_writable && (protection & PROT_WRITE))
            return -EACCES;
    error = region_isolate(space, start, end);
    if (!error)
        region_for_each (region, space, start, end)
            region_protect(space, region, protection & ANY_PROTECTION);
    region_merge(space, start, end);
    return error;
}

// `moved` is the new region. The pages are not copied: their entries are.
static int move_region(uint32_t start, uint32_t length, const struct region *moved)
{
    struct space *space = current->space;
    int error = region_map(space, moved);
    if (error)
        return error;
    // Split now, while failing is still harmless. Mapping may have merged regions, so not earlier.
    error = region_isolate(space, start, start + length);
    if (!error &&
        !space_move_pages(space, start, MIN(length, moved->end - moved->start), moved->start))
        error = -ENOMEM;
    if (error)
        region_unmap(space, moved->start, moved->end);
    else
        region_unmap(space, start, start + length);
    return error;
}

static int resize(struct region *wanted, uint32_t old_length, uint32_t length, int flags,
                  uint32_t to)
{
    struct space *space = current->space;
    uint32_t start = wanted->start, old_end = start + old_length;
    if (!(flags & MREMAP_FIXED)) {
        if (length <= old_length)
            return length == old_length ? 0 : region_unmap(space, start + length, old_end);
        if (is_user_range(start, length) && region_range_is_free(space, old_end, start + length)) {
            struct region growth = *wanted;
            growth.first_page = region_page(wanted, old_end);
            growth.start = old_end;
            growth.end = start + length;
            return region_map(space, &growth);
        }
    }
    if (!(flags & MREMAP_MAYMOVE))
        return -ENOMEM;
    int error = choose_place(wanted, flags & MREMAP_FIXED ? to : 0, length,
                             flags & MREMAP_FIXED ? MAP_FIXED : 0);
    if (!error && wanted->start < old_end && start < wanted->end)
        error = -EINVAL;
    wanted->is_stack = false;
    return error ? error : move_region(start, old_length, wanted);
}

SYSCALL(mremap, uint32_t start, uint32_t old_length, uint32_t length, int flags, uint32_t to)
{
    if (start % PAGE_SIZE || length == 0 || length > USER_END || old_length == 0 ||
        !is_user_range(start, old_length) || (flags & ~(MREMAP_MAYMOVE | MREMAP_FIXED)) ||
        flags == MREMAP_FIXED)
        return -EINVAL;
    old_length = page_up(old_length);
    length = page_up(length);
    const struct region *region = region_find(current->space, start);
    if (!region || start + old_length > region->end)
        return -EFAULT;
    if (region->locked && length > old_length &&
        !memory_may_lock((length - old_length) / PAGE_SIZE))
        return -EAGAIN;
    if (region_page(region, start) > UINT32_MAX - USER_END / PAGE_SIZE)
        return -EOVERFLOW;

    struct region wanted = *region;
    wanted.first_page = region_page(region, start);
    wanted.start = start;
    int error = resize(&wanted, old_length, length, flags, to);
    if (!error && wanted.locked)
        memory_populate(wanted.start, wanted.start + length);
    return error ? error : (int)wanted.start;
}
