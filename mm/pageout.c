// The pageout daemon frees frames ahead of need, so that a fault seldom waits for a write.
//
//     free frames
//          |
//     high +  the daemon goes back to sleep
//          |                                      it scans slow_scan pages in a round
//     low  +  the daemon wakes                         :
//          |                                           :  and more, the less is free
//     min  +  prefetching stops, and a process         :
//          |  that needs a frame reclaims for itself   :
//      0   +  it waits for a write to end;        up to fast_scan
//             with none to wait for, the largest process is killed
//
// Between rounds the daemon lets processes run, which is what gives them time to set again the
// accessed bits that it has cleared.
#include "mm/pageout.h"

#include "kernel/cpu/clock.h"
#include "kernel/proc/process.h"
#include "kernel/proc/sched.h"
#include "kernel/report/counters.h"
#include "kernel/report/events.h"
#include "mm/evict.h"
#include "mm/reclaim.h"
#include "mm/swap.h"
#include "mm/tunables.h"

// After finding nothing to evict; looking again at every fault would only burn time.
#define REST_WHEN_STUCK (100 * NS_PER_MS)

struct watermarks watermarks;

static struct process *daemon;
static bool awake;
static uint64_t resting_until;

void pageout_notice(void)
{
    if (frames_free() >= watermarks.low || !daemon || !tunables.daemon)
        return;
    if (!awake && clock_now() < resting_until)
        return;
    if (!awake || frames_free() + evictions_in_flight < watermarks.low)
        sched_wake(daemon, true);
    if (!awake) {
        counters.daemon_wakeups++;
        EVENT(EVENT_DAEMON, DAEMON_WAKE, 0, frames_free(), evictions_in_flight, 0);
    }
    awake = true;
}

// False if there is nothing left to evict.
STAGE static bool pageout_round(void)
{
    uint32_t expected = frames_free() + evictions_in_flight;
    if (evictions_in_flight > 0 && (expected >= watermarks.high || !tunables.write_behind)) {
        disk_wait();
        return true;
    }
    uint32_t budget =
        watermarks_scan_rate(&watermarks, frames_free(), tunables.slow_scan, tunables.fast_scan);
    uint32_t wanted = tunables.write_behind ? MAX(watermarks.high - expected, watermarks.batch) : 1;
    EVENT(EVENT_DAEMON, DAEMON_ROUND, 0, frames_free(), evictions_in_flight, budget);

    if (reclaim(wanted, budget, BY_DAEMON) > 0) {
        if (frames_free() < watermarks.high)
            sched_yield();
        return true;
    }
    // Pages that are being read will be candidates soon, unless they have nowhere to go.
    bool swap_has_room = swap_slots.used < swap_slots.usable;
    if (evictions_in_flight == 0 && !(disk_any_busy() && swap_has_room))
        return false;
    disk_wait();
    return true;
}

STAGE static void pageout_sleep(void)
{
    while (!awake)
        sleep_interruptible(&awake, NO_DEADLINE);
}

STAGE static void pageout_work(void)
{
    while (frames_free() < watermarks.high && tunables.daemon) {
        if (!pageout_round()) {
            resting_until = clock_now() + REST_WHEN_STUCK;
            break;
        }
    }
    EVENT(EVENT_DAEMON, DAEMON_SLEEP, 0, frames_free(), evictions_in_flight, 0);
    awake = false;
}

static void pageout_daemon(void)
{
    for (;;) {
        pageout_sleep();
        pageout_work();
    }
}

void pageout_start(void)
{
    daemon = process_start_thread("pageout", pageout_daemon);
}
