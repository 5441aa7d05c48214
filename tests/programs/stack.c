// The stack grows on demand, however it is first touched, up to a limit.
#include "tests/programs/pages.h"

#include <sys/resource.h>

// A page boundary in the stack's reach, far below anything that has been touched.
static page *untouched_stack(void)
{
    return (page *)((uintptr_t)__builtin_frame_address(0) / PAGE * PAGE) - 128;
}

static size_t stack_limit(void)
{
    struct rlimit limit;
    CHECK(getrlimit(RLIMIT_STACK, &limit) == 0);
    return limit.rlim_cur;
}

// pusha faults 32 bytes below the stack pointer, before the pointer has moved.
CASE(pusha_grows_the_stack)
{
    page *top = untouched_stack();
    __asm__ volatile("xchg %0, %%esp; pusha; popa; xchg %0, %%esp"
                     : "+d"(top)
                     : "a"(0x600d)
                     : "memory");
    CHECK_THAT(top[-1].words[PAGE_WORDS - 1], ==, 0x600d);
}

CASE(an_object_of_64_kib_fits)
{
    page object[16];
    pages_fill(object, 16, FIRST);
    memory_squeeze();
    CHECK_PAGES(object, 16, FIRST);
}

CASE(a_system_call_may_touch_it_first)
{
    int file = file_new_unnamed(4, FIRST);
    page object[128];
    CHECK(pread(file, object + 8, 4 * PAGE, 0) == 4 * PAGE);
    CHECK_PAGES(object + 8, 4, FIRST);
}

CASE(new_stack_pages_are_zero)
{
    memory_squeeze();
    CHECK_PAGES(untouched_stack(), 32, ZEROS);
}

__attribute__((noinline)) static void descend(uint32_t depth) // NOLINT(misc-no-recursion)
{
    page local;
    pages_fill(&local, 1, FIRST + depth);
    if (depth > 0)
        descend(depth - 1);
    CHECK_PAGES(&local, 1, FIRST + depth);
}

CASE(a_stack_of_6_mib_goes_to_swap_and_back)
{
    descend(6 * MIB);
}

CASE(recursion_past_the_limit_is_killed)
{
    CHECK_KILLED(descend(stack_limit() / PAGE), SIGSEGV);
}

CASE(nothing_is_mapped_just_below_the_limit)
{
    pages_new(MIB, ZEROS);
    page *guard = untouched_stack() + 128 - stack_limit() / PAGE;
    CHECK_KILLED(page_touch(guard), SIGSEGV);
}

RUN_CASES
