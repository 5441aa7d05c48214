#include "mm/oom.h"

#include "kernel/proc/process.h"
#include "kernel/proc/sched.h"
#include "kernel/report/counters.h"
#include "kernel/report/events.h"
#include "mm/region.h"
#include "mm/swap.h"

static uint32_t size_of(const struct space *space)
{
    uint32_t pages = space->resident + space->swapped + space->tables;
    list_for_each (region, &space->regions, struct region, link)
        if (region->memory)
            pages += region->memory->swapped;
    return pages;
}

static struct process *find_largest(void)
{
    struct process *largest = NULL;
    process_for_each (process)
        if (process->space && !process->space->reaped &&
            (!largest || size_of(process->space) > size_of(largest->space)))
            largest = process;
    return largest;
}

// It will never run in user mode again, so its pages need not wait for it to wake up. That
// matters: it may be asleep on a lock whose holder is the one that needs memory.
static void reap(struct space *space)
{
    space->reaped = true;
    space_drop_pages(space, 0, USER_END);
}

// One death is usually enough, so first take what those already dying have to give.
static bool wait_for_the_dying(void)
{
    process_for_each (process) {
        if (!process->space || !process_is_dying(process))
            continue;
        if (!process->space->reaped && process->space->users == 1) {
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

STAGE bool oom_kill(void)
{
    if (wait_for_the_dying())
        return true;
    struct process *victim = find_largest();
    if (!victim)
        return false;

    struct space *space = victim->space;
    counters.oom_kills++;
    EVENT(EVENT_OOM_KILL, 0, victim->pid, space->resident, space->swapped);
    log_line(
        "out of memory: killed %s (pid %d), the largest process, with %u KiB in memory, %u KiB "
        "in swap and %u KiB of page tables; %u KiB of swap was free",
        victim->name, victim->pid, space->resident * 4, space->swapped * 4, space->tables * 4,
        (swap_slots.usable - swap_slots.used) * 4);
    process_for_each (process)
        if (process->space == space)
            signal_send(process, SIGKILL);
    reap(space);
    return true;
}
