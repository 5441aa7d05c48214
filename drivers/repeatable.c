#include "drivers/repeatable.h"

#include "drivers/disk.h"
#include "drivers/link.h"
#include "drivers/pic.h"
#include "drivers/pit.h"
#include "kernel/base/cpu/clock.h"
#include "kernel/base/lib/random.h"
#include "kernel/base/report/landmarks.h"
#include "kernel/base/sched/sched.h"

bool repeatable;

static void (*tick_handler)(void);
static uint64_t tick_due, jitter_state;
static bool has_jitter, has_typist;
// Setting the timer is slow for QEMU, so our own handlers clear this and set it once, at their end.
static bool timer_is_live;

uint64_t repeatable_jitter(uint64_t ns)
{
    return has_jitter ? ns - ns / 4 + random_next(&jitter_state) % (ns / 2 + 1) : ns;
}

static uint64_t next_due(void)
{
    return MIN(tick_due, disk_next_due());
}

void repeatable_set_timer(void)
{
    if (!timer_is_live)
        return;
    uint64_t now = clock_now(), due = next_due();
    pit_interrupt_once(due > now ? due - now : 0);
    pic_discard_request(); // the old setting may or may not have run out

    // If it is late, let it ring now. A program that does nothing but write could otherwise keep
    // putting it off.
    if (due <= now)
        for (now = clock_now(); clock_now() < now + PIT_SLACK_NS;)
            continue;
}

void repeatable_rewind(uint64_t time)
{
    if (repeatable)
        clock_set(time);
    repeatable_set_timer();
}

static void do_what_is_due(void)
{
    landmark(LANDMARK_TIMER, ANY_PAGE, NULL);
    if (clock_now() >= tick_due) {
        tick_due = clock_now() + repeatable_jitter(pit_period());
        tick_handler();
    }
    disk_tick();

    // This takes no time, so that a LINK_PING, which can come at any moment, changes nothing.
    uint64_t now = clock_now();
    link_poll();
    repeatable_rewind(now);
}

static void timer_interrupt(void)
{
    timer_is_live = false;
    do_what_is_due();
    timer_is_live = true;
    repeatable_set_timer();
}

bool repeatable_skip_idle_time(void)
{
    if (has_typist && !disk_any_busy())
        return false;
    timer_is_live = false;
    uint64_t disk_due = disk_next_due();
    do {
        uint64_t now = clock_now(), due = next_due();
        clock_set(MAX(now, due));
        do_what_is_due();
    } while (!sched_others_can_run() && disk_next_due() == disk_due);
    timer_is_live = true;
    repeatable_set_timer();
    return true;
}

STAGE void repeatable_start(void (*tick)(void), uint32_t seed, bool typing)
{
    repeatable = timer_is_live = true;
    tick_handler = tick;
    jitter_state = seed;
    has_jitter = seed != 0;
    has_typist = typing;
    pic_attach_alone(PIT_IRQ, timer_interrupt);
    clock_count_instructions();
    repeatable_rewind(0);
}
