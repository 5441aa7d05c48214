// The last resorts: one for when swap is full, and one for when memory is full too.
#include "kernel/base/report/counters.h"
#include "kernel/base/report/events.h"
#include "kernel/base/sched/process.h"
#include "kernel/base/sched/sched.h"
#include "mm/hooks.h"
#include "mm/share/share.h"
#include "mm/speed/speed.h"
#include "mm/swap.h"
#include "mm/unmap.h"

#define KIB_PER_PAGE (PAGE_SIZE / 1024)

// Only a few at a time, since each turns a clean page into a dirty one.
bool hook_find_slots(void)
{
    const uint32_t most = EXTENT_SLOTS;
    uint32_t given = 0;
    list_for_each (frame, &swap_backing.frames, struct frame, in_backing) {
        if (!frame->mappings || frame_is_in_transit(frame) || swap_is_shared(frame))
            continue;
        frame_detach(frame);
        frame->dirty = true;
        if (++given == most)
            break;
    }
    given += shared_memory_give_back_slots(most - given);
    counters.slots_given_back += given;
    return given > 0;
}

// In pages.
struct size {
    uint32_t resident, swapped, tables;
};

static struct size size_of(const struct space *space)
{
    struct size size = {space->resident, space->swapped, 0};
    for (uint32_t i = 0; i < USER_END / TABLE_SPAN; i++)
        size.tables += space->directory[i] != 0;
    region_for_each (region, space, 0, USER_END) {
        uint32_t end = region->shared ? region_page(region, region->span.end) : 0;
        for (uint32_t page = region->first_page; page < end; page++) {
            const pte_t *entry = shared_memory_entry(region->backing, page);
            const struct frame *frame =
                entry && *entry ? frame_lookup(region->backing, page) : NULL;
            size.swapped += entry && *entry && !(frame && frame->mappings);
        }
    }
    return size;
}

static struct process *find_largest(void)
{
    struct process *largest = NULL;
    uint32_t most = 0;
    process_for_each (process) {
        if (!process->space || process->space->speed->reaped)
            continue;
        struct size size = size_of(process->space);
        if (!largest || size.resident + size.swapped + size.tables > most) {
            largest = process;
            most = size.resident + size.swapped + size.tables;
        }
    }
    return largest;
}

// It will never run in user mode again, so its pages need not wait for it to wake up. That
// matters: it may be asleep on a lock whose holder is the one that needs memory.
static void reap(struct space *space)
{
    space->speed->reaped = true;
    unmap_pages(space, 0, USER_END);
}

// One death is usually enough, so first take what those already dying have to give.
static bool wait_for_the_dying(void)
{
    process_for_each (process) {
        if (!process->space || !process_is_dying(process))
            continue;
        if (!process->space->speed->reaped && process->space->users == 1) {
            reap(process->space);
            return true;
        }
        if (process != current && process->state == PROCESS_RUNNABLE && !current->holds_fs_lock) {
            sched_yield();
            return true;
        }
    }
    return false;
}

STAGE bool hook_out_of_memory(void)
{
    if (wait_for_the_dying())
        return true;
    struct process *victim = find_largest();
    if (!victim)
        return false;

    struct space *space = victim->space;
    struct size size = size_of(space);
    counters.oom_kills++;
    EVENT(EVENT_OOM_KILL, 0, victim->pid, size.resident, size.swapped);
    log_line("out of memory: killed %s (pid %d), the largest process, with %u KiB in memory, %u "
             "KiB in swap and %u KiB of page tables; %u KiB of swap was free",
             victim->name, victim->pid, size.resident * KIB_PER_PAGE, size.swapped * KIB_PER_PAGE,
             size.tables * KIB_PER_PAGE, (swap_slots.usable - swap_slots.used) * KIB_PER_PAGE);
    process_for_each (process)
        if (process->space == space)
            signal_send(process, SIGKILL);
    reap(space);
    return true;
}
