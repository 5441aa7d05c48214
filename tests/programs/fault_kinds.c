// Takes a few faults of every kind, for GDB to foresee. Run it in few frames.
#include <fcntl.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define PAGE  4096
#define PAGES 16

static sigjmp_buf recovery;

static void recover(int number)
{
    siglongjmp(recovery, number);
}

static void write_illegally(volatile char *address)
{
    if (!sigsetjmp(recovery, 1))
        *address = 1;
}

static volatile char *map(int protection, int flags, int file)
{
    return mmap(NULL, PAGES * PAGE, protection, flags, file, 0);
}

static void write_all(volatile char *pages, int count)
{
    for (int i = 0; i < count; i++)
        pages[i * PAGE] = 1;
}

int main(void)
{
    signal(SIGSEGV, recover);
    signal(SIGBUS, recover);
    const int both = PROT_READ | PROT_WRITE;
    volatile char *private = map(both, MAP_PRIVATE | MAP_ANONYMOUS, -1);
    volatile char *shared = map(both, MAP_SHARED | MAP_ANONYMOUS, -1);
    int file = open("scratch", O_RDWR | O_CREAT, 0600);
    if (write(file, "x", 1) != 1)
        return 1;

    write_all(private, PAGES);
    madvise((void *)private, PAGES * PAGE, MADV_PAGEOUT);
    write_all(private, PAGES);
    shared[0] = 1;
    if (fork() == 0) {
        private[0] = shared[0];
        _exit(0);
    }
    wait(NULL);
    private[0] = 2;
    map(both, MAP_PRIVATE, file)[0] = 1;

    char *volatile stack = __builtin_frame_address(0);
    write_illegally(stack - (64 << 10));
    write_illegally(stack - (8 << 20) - (64 << 10));
    write_illegally(map(both, MAP_SHARED, file) + PAGE);
    write_illegally(map(PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1));
    write_illegally((char *)PAGE);
    return 0;
}
