// Running out of memory, swap and processes. The host gives these cases a small swap disk.
#include "tests/programs/pages.h"

static size_t capacity(void)
{
    return (size_t)(counter("frames_total") + counter("slots_total"));
}

static void grow_for_ever(void)
{
    for (;;)
        pages_new(16, FIRST);
}

GUEST_CASE(a_process_that_grows_for_ever_is_killed)
{
    page *ours = pages_new(32, SECOND);
    long long kills = counter("oom_kills");
    for (int round = 0; round < 3; round++)
        CHECK_KILLED(grow_for_ever(), SIGKILL);
    CHECK_THAT(counter("oom_kills") - kills, ==, 3);
    CHECK_PAGES(ours, 32, SECOND);
}

// The large one is asleep, and mostly in swap, when three small ones ask for the last frames.
GUEST_CASE(the_largest_process_is_killed_and_no_other)
{
    size_t all = capacity();
    long long kills = counter("oom_kills");
    struct gate filled = gate_make(), finish = gate_make();
    pid_t children[4];
    for (int n = 0; n < 4; n++) {
        if ((children[n] = child_start()) == 0) {
            size_t count = n == 0 ? all * 6 / 10 : all * 2 / 10;
            page *pages = pages_new(count, FIRST);
            gate_open(filled);
            gate_pass(finish);
            CHECK_PAGES(pages, count, FIRST);
            _exit(0);
        }
        if (n == 0)
            gate_pass(filled);
    }
    CHECK_THAT(child_wait(children[0]), ==, KILLED_BY(SIGKILL));
    for (int n = 1; n < 4; n++)
        gate_open(finish);
    for (int n = 1; n < 4; n++)
        CHECK_THAT(child_wait(children[n]), ==, 0);
    CHECK_THAT(counter("oom_kills") - kills, ==, 1);
}

// The data is larger than swap, so it fits only if resident pages give up their slots.
GUEST_CASE(slots_of_resident_pages_are_given_back_before_anyone_is_killed)
{
    size_t count = (size_t)counter("slots_total") + memory_pages() / 2;
    long long given = counter("slots_given_back");
    page *pages = pages_new(count, FIRST);
    for (int pass = 0; pass < 3; pass++)
        CHECK_PAGES(pages, count, FIRST);
    CHECK_THAT(counter("slots_given_back"), >, given);
}

// Fills memory and swap ever further, until it is killed. Each step must work or fail cleanly.
static void fork_and_exec_at_the_brink(void)
{
    pages_new(capacity() - 400, FIRST);
    for (;;) {
        pages_new(4, FIRST);
        pid_t child = fork();
        if (child == 0) {
            execl("/bin/hello", "hello", NULL);
            _exit(errno == ENOMEM ? 0 : 1);
        }
        int status = child < 0 ? 0 : child_wait(child);
        CHECK(child > 0 || errno == ENOMEM);
        CHECK(status == 0 || status == KILLED_BY(SIGKILL));
    }
}

GUEST_CASE(fork_and_exec_with_no_memory_left)
{
    CHECK(dup2(open("/dev/null", O_WRONLY), 1) == 1);
    CHECK_KILLED(fork_and_exec_at_the_brink(), SIGKILL);
    while (wait(NULL) > 0)
        continue;
    CHECK_PAGES(pages_new(capacity() / 2, FIRST), capacity() / 2, FIRST);
}

// Each process forks the next and waits. Returns how many there were when fork failed.
static int chain_depth(void)
{
    int depth = 0;
    pid_t child;
    while ((child = fork()) == 0)
        depth++;
    CHECK(child > 0 || errno == EAGAIN || errno == ENOMEM);
    int deepest = child < 0 ? depth : child_wait(child);
    if (depth > 0)
        _exit(deepest);
    return deepest;
}

GUEST_CASE(forking_to_exhaustion_reaches_the_same_depth_ten_times)
{
    long long kills = counter("oom_kills");
    int first = chain_depth();
    CHECK(first >= 30 && first < 128);
    for (int round = 1; round < 10; round++)
        CHECK_THAT(chain_depth(), ==, first);
    CHECK_THAT(counter("oom_kills"), ==, kills);
}

// Every process forks until it is refused, and then waits. Prints how many there came to be.
GUEST_CASE(a_fork_bomb_meets_a_limit)
{
    volatile uint32_t *tally = pages_new_shared(1)->words, *born = tally, *refused = tally + 1;
    pid_t bomb = child_start();
    if (bomb == 0) {
        CHECK(setpgid(0, 0) == 0);
        __sync_fetch_and_add(born, 1);
        for (pid_t child; (child = fork()) >= 0;)
            if (child > 0)
                __sync_fetch_and_add(born, 1);
        CHECK(errno == EAGAIN || errno == ENOMEM);
        __sync_fetch_and_add(refused, 1);
        pause();
    }
    WAIT_UNTIL(*refused > 0 && *refused == *born);
    dprintf(1, "%u processes\n", *born);
    CHECK(kill(-bomb, SIGKILL) == 0);
    CHECK_THAT(child_wait(bomb), ==, KILLED_BY(SIGKILL));
    WAIT_UNTIL(kill(-bomb, 0) < 0);
    IN_CHILD(); // fork works again
}

// One page in every 4 MiB costs a page table, and page tables cannot be swapped.
GUEST_CASE(page_tables_cannot_take_the_kernel_down)
{
    page *sparse = pages_new(2048 * MIB, ZEROS);
    struct gate done = gate_make();
    pid_t children[8];
    for (size_t n = 0; n < LENGTH(children); n++) {
        if ((children[n] = child_start()) == 0) {
            for (size_t p = 0; p < 2048 * MIB; p += 4 * MIB)
                sparse[p].words[0] = 1;
            close(done.ends[1]);
            pause();
        }
    }
    char token;
    CHECK(close(done.ends[1]) == 0 && read(done.ends[0], &token, 1) == 0);
    for (size_t n = 0; n < LENGTH(children); n++) {
        kill(children[n], SIGKILL);
        CHECK_THAT(child_wait(children[n]), ==, KILLED_BY(SIGKILL));
    }
}

static void split_regions_until_refused(void)
{
    page *pages = pages_new(2048 * MIB, ZEROS);
    for (size_t p = 2048 * MIB - 2; mprotect(pages + p, PAGE, PROT_READ) == 0; p -= 2)
        CHECK(p > 0);
    CHECK(errno == ENOMEM);
}

static void fill_pipes_until_refused(void)
{
    static char data[PAGE];
    for (int ends[2]; pipe2(ends, O_NONBLOCK) == 0;)
        while (write(ends[1], data, sizeof data) > 0)
            continue;
    CHECK(errno == EMFILE || errno == ENFILE || errno == ENOMEM);
}

GUEST_CASE(nor_can_regions_or_pipes)
{
    int by_regions = STATUS_OF(split_regions_until_refused());
    int by_pipes = STATUS_OF(fill_pipes_until_refused());
    CHECK(by_regions == 0 || by_regions == KILLED_BY(SIGKILL));
    CHECK(by_pipes == 0 || by_pipes == KILLED_BY(SIGKILL));
}

RUN_CASES
