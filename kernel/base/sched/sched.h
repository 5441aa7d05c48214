// Running, sleeping and waking.
//
// There is one CPU and interrupts are off in the kernel, so kernel code is interrupted only where
// it sleeps or yields. Between two sleeps it needs no lock; after one it must check again whatever
// it had learned. A channel is any address that sleeper and waker agree on.
#pragma once

#include "kernel/base/lib/base.h"

#define NO_DEADLINE UINT64_MAX

struct process;
struct space;
extern struct process *current;

extern struct cpu_time {
    uint64_t user_ns, kernel_ns, idle_ns;
    uint64_t io_wait_ns; // the part of idle_ns in which a program was waiting for a disk
} cpu_time;

// For waits that end by themselves, such as disk I/O. May return early: call it in a loop.
void sleep_on(const void *channel);
// Returns 0 when woken, -ETIMEDOUT once clock_now() reaches `deadline`, and -ERESTARTSYS if a
// signal is pending.
int sleep_interruptible(const void *channel, uint64_t deadline);
// Never sleeps; safe in an interrupt handler.
void wakeup(const void *channel);

// Lets interrupts in, and other processes run. Counts as a sleep.
void sched_yield(void);
// The same, but gives up the CPU only if the time slice is over: for long loops.
void sched_breathe(void);
bool sched_others_can_run(void);

// Makes a new or sleeping process runnable; an urgent one runs next.
void sched_wake(struct process *process, bool urgent);
// Sleeps, in state PROCESS_STOPPED, until sched_wake().
void sched_stop(void);
void sched_tick(void);
// Gives up the CPU if the time slice is over or an urgent process waits.
void sched_preempt(void);
_Noreturn void sched_leave(void);
// What the boot thread does for the rest of its life. While no process can run it calls `wait`, and
// if that returns false, it halts the CPU until the next interrupt.
_Noreturn void sched_idle(bool (*wait)(void));
// The pager defines this. It loads the page directory of the process that is about to run.
void pager_switch_to(struct space *space);

// Charges the time since the last call to the current process, as user or kernel time.
void sched_account(bool user_mode);
