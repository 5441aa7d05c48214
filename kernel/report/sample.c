// The MMU sets its bits without telling anyone, so pictures need snapshots as well as events.
#include "kernel/cpu/clock.h"
#include "kernel/proc/process.h"
#include "kernel/proc/sched.h"
#include "kernel/report/events.h"
#include "mm/pool.h"
#include "mm/rmap.h"
#include "mm/space.h"
#include "mm/working_set.h"

#define SHORTEST_INTERVAL (50 * NS_PER_MS)
#define INTERVAL_PER_SLOT (12 * NS_PER_US) // keeps the cost of snapshots to a few percent

static void sample_cpu(void)
{
    static struct cpu_time last;
    EVENT(EVENT_SAMPLE, 0, 0, frames_free(), (cpu_time.user_ns - last.user_ns) / NS_PER_US,
          (cpu_time.kernel_ns - last.kernel_ns) / NS_PER_US,
          (cpu_time.idle_ns - last.idle_ns) / NS_PER_US);
    last = cpu_time;
}

static void sample_process(struct process *process)
{
    working_set_measure(process);
    EVENT(EVENT_PROCESS, 0, process->pid, process->space->resident,
          process->space->working_set.pages,
          (process->usage.user_ns + process->usage.kernel_ns) / NS_PER_MS);
}

static uint32_t describe_slot(const struct pool *pool, uint32_t slot)
{
    const struct frame *frame = slot < pool->view.capacity ? pool->frames[slot] : NULL;
    return frame ? (uint32_t)frame_owner(frame).pid << 16 | pool_slot_state(frame) : 0;
}

void sample_tick(void)
{
    static uint64_t due;
    if (!events_enabled || clock_now() < due)
        return;

    sample_cpu();
    process_for_each (process)
        if (process->space)
            sample_process(process);

    uint64_t slots = 0;
    list_for_each (pool, &pools, struct pool, link) {
        for (uint32_t slot = 0; slot < pool->view.capacity; slot += 3)
            EVENT(EVENT_SLOTS, slot > 0, 0, pool->id, slot, describe_slot(pool, slot),
                  describe_slot(pool, slot + 1), describe_slot(pool, slot + 2));
        slots += pool->view.capacity;
    }
    events_flush();
    due = clock_now() + MAX(SHORTEST_INTERVAL, slots * INTERVAL_PER_SLOT);
}
