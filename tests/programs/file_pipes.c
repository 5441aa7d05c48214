// Pipes, FIFOs, poll and select.
#include "tests/programs/file_helpers.h"

#include <limits.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/select.h>

static char buffer[40 * PAGE];
static int ends[2];

static int events(int descriptor, int milliseconds)
{
    struct pollfd item = {descriptor, POLLIN | POLLOUT, 0};
    CHECK(poll(&item, 1, milliseconds) == (item.revents != 0));
    return item.revents;
}

CASE(a_large_write_arrives_in_order)
{
    CHECK(pipe(ends) == 0);
    pid_t child = child_start();
    if (!child) {
        for (size_t i = 0; i < sizeof buffer; i++)
            buffer[i] = (char)(i % 251);
        _exit(write(ends[1], buffer, sizeof buffer) != sizeof buffer);
    }
    close(ends[1]);
    size_t total = 0;
    for (ssize_t got; (got = read(ends[0], buffer, 1 + total % 5000)); total += got)
        for (ssize_t i = 0; i < got; i++)
            CHECK(buffer[i] == (char)((total + i) % 251));
    CHECK(total == sizeof buffer && child_wait(child) == 0);
}

CASE(small_writes_are_never_split)
{
    enum { WRITERS = 5, RECORDS = 100, SIZE = PIPE_BUF - 3 };
    CHECK(pipe(ends) == 0);
    for (int writer = 0; writer < WRITERS; writer++) {
        if (child_start())
            continue;
        memset(buffer, 'a' + writer, SIZE);
        for (int i = 0; i < RECORDS; i++)
            CHECK(write(ends[1], buffer, SIZE) == SIZE);
        _exit(0);
    }
    for (int i = 0; i < WRITERS * RECORDS; i++) {
        for (int have = 0; have < SIZE;)
            have += read(ends[0], buffer + have, SIZE - have < 999 ? SIZE - have : 999);
        CHECK(!memcmp(buffer, buffer + 1, SIZE - 1));
    }
}

CASE(a_pipe_need_not_block)
{
    int waiting = 0;
    CHECK(pipe2(ends, O_NONBLOCK) == 0);
    CHECK_ERROR(read(ends[0], buffer, 1), EAGAIN);
    CHECK(events(ends[0], 0) == 0 && events(ends[1], 0) == POLLOUT);
    ssize_t capacity = write(ends[1], buffer, sizeof buffer);
    CHECK(capacity >= PIPE_BUF && ioctl(ends[0], FIONREAD, &waiting) == 0 && waiting == capacity);
    CHECK(read(ends[0], buffer, 1) == 1);
    CHECK_ERROR(write(ends[1], buffer, 2), EAGAIN);
    CHECK(events(ends[0], 0) == POLLIN && events(ends[1], 0) == 0);
    CHECK_ERROR(lseek(ends[0], 0, SEEK_SET), ESPIPE);
    CHECK_ERROR(fsync(ends[0]), EINVAL);
    CHECK_ERROR(read(ends[0], page_before_a_gap() + PAGE, 1), EFAULT);
    close(ends[1]);
    CHECK(events(ends[0], 0) == (POLLIN | POLLHUP) && events(ends[1], 0) == POLLNVAL);
    CHECK(read(ends[0], buffer, sizeof buffer) == capacity - 1 && read(ends[0], buffer, 1) == 0);
}

CASE(writing_with_no_reader_raises_sigpipe)
{
    signal(SIGPIPE, SIG_DFL);
    CHECK(pipe(ends) == 0 && close(ends[0]) == 0 && events(ends[1], 0) & POLLERR);
    CHECK_KILLED(CHECK(write(ends[1], "x", 1) == 1), SIGPIPE);
    signal(SIGPIPE, SIG_IGN);
    CHECK_ERROR(write(ends[1], "x", 1), EPIPE);
}

CASE(signals_interrupt_or_restart)
{
    CHECK(pipe(ends) == 0);
    start_interruptions(0);
    CHECK_ERROR(read(ends[0], buffer, 1), EINTR);
    start_interruptions(SA_RESTART);
    CHECK_ERROR(poll(&(struct pollfd){ends[0], POLLIN, 0}, 1, -1), EINTR);
    if (!child_start())
        _exit(usleep(100000) || write(ends[1], "x", 1) != 1);
    CHECK(read(ends[0], buffer, 1) == 1);
}

CASE(select_waits_and_reports)
{
    fd_set in, out;
    struct timeval time = {0, 20000};
    CHECK(pipe(ends) == 0);
    FD_ZERO(&in);
    FD_SET(ends[0], &in);
    CHECK(select(FD_SETSIZE, &in, NULL, NULL, &time) == 0 && !FD_ISSET(ends[0], &in));
    CHECK(time.tv_sec == 0 && time.tv_usec == 0);
    if (!child_start())
        _exit(usleep(20000) || write(ends[1], "x", 1) != 1);
    FD_SET(ends[0], &in);
    CHECK(select(ends[0] + 1, &in, NULL, NULL, NULL) == 1 && FD_ISSET(ends[0], &in));
    FD_SET(ends[1], &in);
    out = in;
    CHECK(select(ends[1] + 1, &in, &out, NULL, NULL) == 2);
    CHECK(!FD_ISSET(ends[1], &in) && FD_ISSET(ends[1], &out) && !FD_ISSET(ends[0], &out));
    close(ends[0]);
    CHECK_ERROR(select(ends[1] + 1, &in, NULL, NULL, NULL), EBADF);
}

CASE(ppoll_unblocks_a_signal_only_while_it_waits)
{
    sigset_t blocked, none;
    sigemptyset(&none);
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGUSR1);
    signal(SIGUSR1, ignore_signal);
    CHECK(sigprocmask(SIG_BLOCK, &blocked, NULL) == 0 && raise(SIGUSR1) == 0);
    CHECK(ppoll(NULL, 0, &(struct timespec){0, 1000}, NULL) == 0);
    CHECK_ERROR(ppoll(NULL, 0, NULL, &none), EINTR);
    CHECK(raise(SIGUSR1) == 0);
    CHECK_ERROR(pselect(0, NULL, NULL, NULL, &(struct timespec){0, 0}, &none), EINTR);
    CHECK(sigprocmask(SIG_BLOCK, NULL, &blocked) == 0 && sigismember(&blocked, SIGUSR1));
    CHECK_ERROR(ppoll(NULL, 0, &(struct timespec){0, 1000000000}, NULL), EINVAL);
}

CASE(fifos_meet_by_name)
{
    ENTER();
    CHECK(mkfifo("fifo", 0666) == 0 && S_ISFIFO(status_of("fifo").st_mode));
    CHECK_ERROR(open("fifo", O_WRONLY | O_NONBLOCK), ENXIO);
    int early = open("fifo", O_RDONLY | O_NONBLOCK);
    CHECK(events(early, 0) == 0 && close(early) == 0);
    if (!child_start())
        _exit(write(open("fifo", O_WRONLY), "hello", 5) != 5);
    CHECK_TEXT(contents("fifo"), "hello");

    CHECK(pipe(ends) == 0 && dup2(ends[1], 1) == 1);
    CHECK(write(open("/dev/stdout", O_WRONLY), "x", 1) == 1 && read(ends[0], buffer, 9) == 1);
}

GUEST_CASE(pipes_cannot_take_all_memory)
{
    int count = 0;
    while (pipe(ends) == 0 && close(ends[1]) == 0)
        count++;
    CHECK(errno == ENFILE && count >= 48);
    IN_CHILD(CHECK_TEXT(contents("/proc/self/comm"), "file_pipes\n"));
    CHECK(close(3) == 0 && pipe(ends) == 0);
}

RUN_CASES
