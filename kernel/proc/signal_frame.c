// Entering a signal handler and coming back: the registers wait on the user's own stack, in
// Linux's layout, and are trusted no further than any other user memory when they return.
#include "kernel/cpu/trap.h"
#include "kernel/cpu/x86.h"
#include "kernel/lib/string.h"
#include "kernel/proc/process.h"
#include "kernel/proc/sched.h"
#include "kernel/syscall/syscall.h"

#include <asm/sigcontext.h>
#include <asm/siginfo.h>

#define FXSAVE_OFFSET offsetof(struct _fpstate, _fxsr_env)

// One layout serves handlers with and without SA_SIGINFO: the latter ignore two arguments.
struct signal_frame {
    uint32_t return_address;
    int number;
    uint32_t info_address, context_address;
    siginfo_t info;
    struct {
        uint32_t flags, link;
        stack_t stack;
        struct sigcontext registers;
        signal_set blocked;
    } context;
    uint8_t trampoline[8]; // for a program that gives no restorer
};

void signal_describe(int number, struct signal_cause cause, siginfo_t *info)
{
    memset(info, 0, sizeof *info);
    info->si_signo = number;
    info->si_code = cause.code;
    info->si_pid = (int)cause.subject; // the same word as si_addr
    info->si_status = cause.status;
}

bool signal_on_alt_stack(uint32_t esp)
{
    return esp - 1 - current->signals->alt_stack < current->signals->alt_stack_size;
}

static struct sigcontext save_registers(const struct trap_frame *trap)
{
    return (struct sigcontext){
        .gs = trap->gs,
        .fs = trap->fs,
        .es = trap->es,
        .ds = trap->ds,
        .edi = trap->edi,
        .esi = trap->esi,
        .ebp = trap->ebp,
        .esp = trap->esp,
        .ebx = trap->ebx,
        .edx = trap->edx,
        .ecx = trap->ecx,
        .eax = trap->eax,
        .trapno = trap->vector,
        .err = trap->error,
        .eip = trap->eip,
        .cs = trap->cs,
        .eflags = trap->eflags,
        .esp_at_signal = trap->esp,
        .ss = trap->ss,
    };
}

static void restore_registers(struct trap_frame *trap, const struct sigcontext *saved)
{
    *trap = (struct trap_frame){
        .gs = segment_sanitize(saved->gs),
        .fs = segment_sanitize(saved->fs),
        .es = segment_sanitize(saved->es),
        .ds = segment_sanitize(saved->ds),
        .edi = saved->edi,
        .esi = saved->esi,
        .ebp = saved->ebp,
        .esp = saved->esp,
        .ebx = saved->ebx,
        .edx = saved->edx,
        .ecx = saved->ecx,
        .eax = saved->eax,
        .vector = TRAP_SYSCALL,
        .eip = saved->eip,
        .cs = USER_CODE,
        .ss = USER_DATA,
        .eflags = (saved->eflags & EFLAGS_USER_OWNED) | EFLAGS_INTERRUPTS,
    };
}

// The handler starts with a clean FPU, as a new program would.
static bool save_fpu(uint32_t address)
{
    fpu_release(&current->fpu);
    struct fpu_state state = current->fpu;
    fpu_reset(&current->fpu);
    fpu_switch(&current->fpu);

    uint32_t legacy[FXSAVE_OFFSET / sizeof(uint32_t)] = {state.control, state.status};
    return !copy_to_user((void *)address, legacy, sizeof legacy) &&
           !copy_to_user((void *)(address + FXSAVE_OFFSET), &state, sizeof state);
}

static bool restore_fpu(uint32_t address)
{
    struct fpu_state state;
    fpu_reset(&state);
    if (address && copy_from_user(&state, (void *)(address + FXSAVE_OFFSET), sizeof state))
        return false;
    fpu_release(&current->fpu);
    current->fpu = state;
    fpu_switch(&current->fpu);
    return true;
}

bool signal_push_frame(struct trap_frame *trap, int number, signal_set blocked)
{
    const struct signal_state *signals = current->signals;
    const struct signal_action *action = &signals->actions[number - 1];
    uint32_t top = trap->esp;
    if ((action->flags & SA_ONSTACK) && signals->alt_stack_size && !signal_on_alt_stack(top))
        top = signals->alt_stack + signals->alt_stack_size;
    uint32_t fpu_address = (top - sizeof(struct _fpstate)) & ~15U;
    // As after a call: the stack is 16-byte aligned just above the return address.
    uint32_t address = ((fpu_address - sizeof(struct signal_frame)) & ~15U) - sizeof(uint32_t);
    if (signal_on_alt_stack(top) && !signal_on_alt_stack(address))
        return false;

    struct signal_frame frame = {
        .return_address = action->flags & SA_RESTORER
                              ? action->restorer
                              : address + offsetof(struct signal_frame, trampoline),
        .number = number,
        .info_address = address + offsetof(struct signal_frame, info),
        .context_address = address + offsetof(struct signal_frame, context),
        .context = {.stack = {(void *)signals->alt_stack, 0, signals->alt_stack_size},
                    .registers = save_registers(trap),
                    .blocked = blocked},
        .trampoline = {0xB8, __NR_rt_sigreturn, 0, 0, 0, 0xCD, 0x80}, // mov eax, number; int 0x80
    };
    signal_describe(number, signals->causes[number - 1], &frame.info);
    frame.context.registers.fpstate = (struct _fpstate *)fpu_address;
    if (trap->vector == TRAP_PAGE_FAULT)
        frame.context.registers.cr2 = signals->causes[number - 1].subject;
    if (copy_to_user((void *)address, &frame, sizeof frame) || !save_fpu(fpu_address))
        return false;

    trap->esp = address;
    trap->eip = action->handler;
    trap->eax = number;
    trap->ds = trap->es = trap->ss = USER_DATA;
    trap->eflags &= ~(EFLAGS_DIRECTION | EFLAGS_TRAP);
    return true;
}

static int pop_frame(uint32_t address)
{
    struct signal_frame frame;
    if (copy_from_user(&frame, (void *)address, sizeof frame) ||
        !restore_fpu((uint32_t)frame.context.registers.fpstate)) {
        signal_force(SIGSEGV, (struct signal_cause){.code = SI_KERNEL});
        return 0;
    }
    restore_registers(current->trap, &frame.context.registers);
    signal_set_blocked(frame.context.blocked);
    return (int)current->trap->eax;
}

// The handler's `ret` has popped one word of the frame.
SYSCALL(rt_sigreturn, void)
{
    return pop_frame(current->trap->esp - sizeof(uint32_t));
}

// The older restorer pops the signal's number too.
SYSCALL(sigreturn, void)
{
    return pop_frame(current->trap->esp - 2 * sizeof(uint32_t));
}
