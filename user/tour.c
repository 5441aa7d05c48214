// A few page faults of each kind, for stepping through in GDB: `sweephand debug` runs this in so
// few frames that a page soon goes to swap.
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#define PAGE_WORDS  1024
#define CROWD_PAGES 256

// None of this has a frame until it is touched.
volatile int page[PAGE_WORDS] __attribute__((aligned(4096)));
volatile int crowd[CROWD_PAGES][PAGE_WORDS] __attribute__((aligned(4096)));

#define STOP __attribute__((noinline)) // each is a place for a breakpoint

STOP static void first_touch(void)
{
    page[0] = 42;
}

STOP static void crowd_it_out(void)
{
    for (int i = 0; i < CROWD_PAGES; i++)
        crowd[i][0] = i;
}

STOP static void read_it_back(void)
{
    printf("The page still holds %d.\n", page[0]);
    fflush(stdout);
}

STOP static void write_in_a_child(void)
{
    if (fork() == 0) {
        page[0] = 7;
        _exit(0);
    }
    wait(NULL);
    page[0] += 1;
    printf("The child wrote to its own copy, so ours now holds %d.\n", page[0]);
}

int main(void)
{
    first_touch();
    crowd_it_out();
    read_it_back();
    write_in_a_child();
    return page[0] != 43;
}
