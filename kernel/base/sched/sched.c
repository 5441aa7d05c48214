// Round robin, on one queue. The boot thread becomes the idle thread, which is on no queue.
#include "kernel/base/sched/sched.h"

#include "kernel/base/cpu/clock.h"
#include "kernel/base/cpu/x86.h"
#include "kernel/base/report/counters.h"
#include "kernel/base/sched/process.h"

#define SLICE_TICKS 2

void context_switch(uint32_t *save_esp, uint32_t load_esp);

static struct process idle = {.name = "idle", .state = PROCESS_RUNNABLE};
struct process *current = &idle;
struct cpu_time cpu_time;

static struct list runnable = LIST_INIT(runnable), sleeping = LIST_INIT(sleeping);
static uint32_t ticks_used;
static bool should_switch, idle_for_disk;

void sched_account(bool user_mode)
{
    static uint64_t since;
    uint64_t now = clock_now(), spent = now - since;
    since = now;
    if (current == &idle) {
        cpu_time.idle_ns += spent;
        cpu_time.io_wait_ns += idle_for_disk ? spent : 0;
    } else if (user_mode) {
        cpu_time.user_ns += spent;
        current->usage.user_ns += spent;
    } else {
        cpu_time.kernel_ns += spent;
        current->usage.kernel_ns += spent;
    }
}

static bool a_program_is_waiting(void)
{
    list_for_each (process, &sleeping, struct process, queue)
        if (process->state == PROCESS_WAITING && process->space)
            return true;
    return false;
}

static void switch_to_next(void)
{
    struct process *previous = current, *next = &idle;
    if (!list_empty(&runnable)) {
        next = list_first(&runnable, struct process, queue);
        list_remove(&next->queue);
    }
    ticks_used = 0;
    should_switch = false;
    if (next == previous)
        return;

    sched_account(false);
    counters.context_switches++;
    idle_for_disk = next == &idle && a_program_is_waiting();
    // A kernel thread borrows all of this, so a fault that sleeps alone keeps its TLB.
    if (next->space)
        pager_switch_to(next->space);
    if (next->signals) {
        segments_switch((uint32_t)next->stack + KERNEL_STACK_SIZE, next->tls);
        fpu_switch(&next->fpu);
    }
    current = next;
    context_switch(&previous->saved_esp, next->saved_esp);
}

static void sleep_in(enum process_state state, const void *channel, uint64_t deadline)
{
    ASSERT(current != &idle);
    current->state = state;
    current->channel = channel;
    current->deadline = deadline;
    current->usage.voluntary_switches++;
    list_append(&sleeping, &current->queue);
    switch_to_next();
}

void sleep_on(const void *channel)
{
    sleep_in(PROCESS_WAITING, channel, NO_DEADLINE);
}

int sleep_interruptible(const void *channel, uint64_t deadline)
{
    if (!signal_pending(current) && (deadline == NO_DEADLINE || clock_now() < deadline))
        sleep_in(PROCESS_SLEEPING, channel, deadline);
    if (signal_pending(current))
        return -ERESTARTSYS;
    return deadline != NO_DEADLINE && clock_now() >= deadline ? -ETIMEDOUT : 0;
}

void sched_stop(void)
{
    sleep_in(PROCESS_STOPPED, NULL, NO_DEADLINE);
}

void sched_wake(struct process *process, bool urgent)
{
    if (process == current || (process->state == PROCESS_RUNNABLE && !urgent))
        return;
    // Whoever waited for a disk will soon wait again, so running it promptly keeps the disk busy.
    should_switch |= urgent || process->state == PROCESS_WAITING;
    process->state = PROCESS_RUNNABLE;
    list_remove(&process->queue);
    if (urgent)
        list_prepend(&runnable, &process->queue);
    else
        list_append(&runnable, &process->queue);
}

void wakeup(const void *channel)
{
    list_for_each (process, &sleeping, struct process, queue)
        if (process->channel == channel && process->state != PROCESS_STOPPED)
            sched_wake(process, false);
}

void sched_tick(void)
{
    should_switch |= ++ticks_used >= SLICE_TICKS;
    uint64_t now = clock_now();
    list_for_each (process, &sleeping, struct process, queue)
        if (process->deadline <= now)
            sched_wake(process, false);
}

void sched_preempt(void)
{
    if (!should_switch)
        return;
    current->usage.forced_switches += !list_empty(&runnable);
    list_append(&runnable, &current->queue);
    switch_to_next();
}

bool sched_others_can_run(void)
{
    return !list_empty(&runnable);
}

void sched_breathe(void)
{
    cpu_take_interrupts();
    sched_preempt();
}

void sched_yield(void)
{
    should_switch = true;
    sched_breathe();
}

void sched_leave(void)
{
    switch_to_next();
    panic("a dead process ran again");
}

void sched_idle(bool (*wait)(void))
{
    for (;;) {
        if (!list_empty(&runnable))
            switch_to_next();
        else if (wait())
            cpu_take_interrupts();
        else
            cpu_wait_for_interrupt();
    }
}
