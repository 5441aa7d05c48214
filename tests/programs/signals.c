// Signals and their handlers, and the registers that must survive them and the scheduler.
#include "tests/programs/pages.h"

#include <setjmp.h>
#include <sys/time.h>
#include <ucontext.h>

typedef void handler_function(int signal, siginfo_t *info, void *context);

static volatile sig_atomic_t caught;
static siginfo_t last;
static sigjmp_buf escape;

static void handle(int signal, handler_function *handler, int flags)
{
    struct sigaction action = {.sa_sigaction = handler, .sa_flags = SA_SIGINFO | flags};
    CHECK(sigaction(signal, &action, NULL) == 0);
}

static void tick_every(long microseconds)
{
    struct itimerval timer = {{0, microseconds}, {0, microseconds}};
    CHECK(setitimer(ITIMER_REAL, &timer, NULL) == 0);
}

static void note(int signal, siginfo_t *info, void *context)
{
    (void)signal, (void)context;
    last = *info;
    caught++;
}

static void note_and_escape(int signal, siginfo_t *info, void *context)
{
    note(signal, info, context);
    siglongjmp(escape, 1);
}

static void note_and_unprotect(int signal, siginfo_t *info, void *context)
{
    note(signal, info, context);
    CHECK(mprotect((void *)((uintptr_t)info->si_addr / PAGE * PAGE), PAGE, READ_WRITE) == 0);
}

CASE(a_program_catches_sigsegv_and_goes_on)
{
    page *pages = pages_new(16, FIRST);
    pages_evict(pages, 8);
    CHECK(mprotect(pages, 16 * PAGE, PROT_NONE) == 0);
    handle(SIGSEGV, note_and_unprotect, 0);
    CHECK_PAGES(pages, 16, FIRST);
    CHECK_THAT(caught, ==, 16);
    CHECK(last.si_code == SEGV_ACCERR && last.si_addr == pages + 15);
}

static void check_fault(page *at, int signal, int code)
{
    handle(signal, note_and_escape, 0);
    if (sigsetjmp(escape, 1) == 0) {
        (void)at->words[3];
        FAIL("the read did not fault");
    }
    CHECK_THAT(last.si_signo, ==, signal);
    CHECK_THAT(last.si_code, ==, code);
    CHECK(last.si_addr == &at->words[3]);
}

CASE(a_handler_learns_which_address_and_why)
{
    page *pages = pages_map(2, MAP_SHARED, file_new_unnamed(0, ZEROS));
    pages_unmap(pages + 1, 1);
    check_fault(pages, SIGBUS, BUS_ADRERR);
    check_fault(pages + 1, SIGSEGV, SEGV_MAPERR);
}

CASE(a_handler_may_run_on_its_own_stack_after_an_overflow)
{
    stack_t stack = {.ss_sp = pages_new(8, ZEROS), .ss_size = 8 * PAGE};
    CHECK(sigaltstack(&stack, NULL) == 0);
    handle(SIGSEGV, note_and_escape, SA_ONSTACK);
    if (sigsetjmp(escape, 1) == 0)
        __asm__ volatile("1: sub $0x10000, %esp; push %eax; jmp 1b");
    CHECK_THAT(caught, ==, 1);
}

CASE(a_fault_cannot_be_ignored_or_blocked)
{
    sigset_t all;
    sigfillset(&all);
    page *gone = pages_new(1, ZEROS);
    pages_unmap(gone, 1);
    CHECK_KILLED(signal(SIGSEGV, SIG_IGN); page_touch(gone), SIGSEGV);
    CHECK_KILLED(handle(SIGSEGV, note, 0); sigprocmask(SIG_BLOCK, &all, NULL);
                 page_touch(gone), SIGSEGV);
}

CASE(a_signal_with_no_stack_to_land_on_kills)
{
    CHECK_KILLED(handle(SIGILL, note, 0); __asm__ volatile("mov $64, %esp; ud2"), SIGSEGV);
    CHECK_KILLED(handle(SIGILL, note, 0); __asm__ volatile("mov $0xc0200000, %esp; ud2"), SIGSEGV);
}

CASE(a_blocked_signal_waits)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGUSR1);
    handle(SIGUSR1, note, 0);
    CHECK(sigprocmask(SIG_BLOCK, &set, NULL) == 0);
    CHECK(kill(getpid(), SIGUSR1) == 0 && kill(getpid(), SIGUSR1) == 0);
    CHECK_THAT(caught, ==, 0);
    CHECK(sigprocmask(SIG_UNBLOCK, &set, NULL) == 0);
    CHECK_THAT(caught, ==, 1);
    CHECK_ERROR(signal(SIGKILL, SIG_IGN), EINVAL);
}

CASE(a_signal_interrupts_a_call_or_restarts_it)
{
    char token;
    struct gate gate = gate_make();
    handle(SIGALRM, note, 0);
    tick_every(2000);
    CHECK_ERROR(read(gate.ends[0], &token, 1), EINTR);
    CHECK_ERROR(usleep(60000000), EINTR);

    handle(SIGALRM, note, SA_RESTART);
    if (child_start() == 0) {
        usleep(30000);
        gate_open(gate);
        _exit(0);
    }
    gate_pass(gate);
}

CASE(a_parent_hears_of_its_child)
{
    handle(SIGCHLD, note, 0);
    pid_t child = child_start();
    if (child == 0)
        for (;;) // only the timer can take the CPU away
            continue;
    usleep(10000);
    CHECK_THAT(waitpid(child, NULL, WNOHANG), ==, 0);
    CHECK(kill(child, SIGTERM) == 0);
    CHECK_THAT(child_wait(child), ==, KILLED_BY(SIGTERM));
    CHECK_THAT(caught, ==, 1);
    CHECK_ERROR(wait(NULL), ECHILD);
    CHECK_ERROR(kill(child, 0), ESRCH);
}

static void forge_context(int signal, siginfo_t *info, void *context)
{
    (void)signal, (void)info;
    greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    registers[REG_EFL] |= 3 << 12; // I/O privilege
    registers[REG_CS] &= ~3;       // ring 0
}

CASE(sigreturn_grants_no_privilege)
{
    CHECK_KILLED(handle(SIGUSR1, forge_context, 0); raise(SIGUSR1);
                 __asm__ volatile("cli"), SIGSEGV);
}

// Puts `value` in an x87 and an SSE register, and spins until `caught` reaches `until`.
__attribute__((target("sse2"))) static void hold_registers(int value, int until)
{
    int from_x87, from_sse;
    __asm__ volatile("fildl %2; movd %2, %%xmm7;"
                     "1: cmp %3, %4; jl 1b;"
                     "fistpl %0; movd %%xmm7, %1"
                     : "=m"(from_x87), "=m"(from_sse)
                     : "m"(value), "r"(until), "m"(caught)
                     : "xmm7", "cc");
    CHECK_THAT(from_x87, ==, value);
    CHECK_THAT(from_sse, ==, value);
}

static void note_and_clobber(int signal, siginfo_t *info, void *context)
{
    note(signal, info, context);
    __asm__ volatile("fninit");
    hold_registers(-1, 0);
}

CASE(fpu_and_sse_registers_survive_switches_and_handlers)
{
    pid_t children[3];
    handle(SIGALRM, note_and_clobber, 0);
    for (int i = 0; i < 3; i++) {
        if ((children[i] = child_start()) == 0) {
            tick_every(5000);
            hold_registers(1000 + i, 8);
            _exit(0);
        }
    }
    for (int i = 0; i < 3; i++)
        CHECK_THAT(child_wait(children[i]), ==, 0);
}

CASE(a_child_inherits_the_rounding_mode)
{
    uint16_t toward_zero = 0x0f7f, found;
    __asm__ volatile("fldcw %0" ::"m"(toward_zero));
    pid_t child = child_start();
    __asm__ volatile("fnstcw %0" : "=m"(found));
    CHECK_THAT(found, ==, toward_zero);
    if (child != 0)
        CHECK_THAT(child_wait(child), ==, 0);
}

RUN_CASES
