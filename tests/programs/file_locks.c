// Record locks and flock.
#include "tests/programs/file_helpers.h"

#include <sys/file.h>

static int lock(int file, int command, short type, off_t start, off_t length)
{
    return fcntl(file, command, &(struct flock){.l_type = type, .l_start = start, .l_len = length});
}

// A letter for each of the first ten bytes of the parent's locks: r, w or a dot.
static const char *parents_locks(int file)
{
    static char seen[11];
    for (int i = 0; i < 10; i++) {
        struct flock probe = {.l_type = F_WRLCK, .l_start = i, .l_len = 1};
        CHECK(fcntl(file, F_GETLK, &probe) == 0);
        CHECK(probe.l_type == F_UNLCK || probe.l_pid == getppid());
        seen[i] = "rw."[probe.l_type];
    }
    return seen;
}

static void check_locks(int file, const char *expected)
{
    IN_CHILD(CHECK_TEXT(parents_locks(file), expected));
}

CASE(ranges_split_and_merge)
{
    ENTER();
    int file = create_with("file", "");
    CHECK(lock(file, F_SETLK, F_WRLCK, 1, 0) == 0 && lock(file, F_SETLK, F_RDLCK, 3, 3) == 0);
    check_locks(file, ".wwrrrwwww");
    CHECK(lock(file, F_SETLK, F_UNLCK, 8, -3) == 0);
    check_locks(file, ".wwrr...ww");
    IN_CHILD(CHECK(lock(file, F_SETLK, F_RDLCK, 3, 5) == 0);
             CHECK_ERROR(lock(file, F_SETLK, F_WRLCK, 4, 1), EAGAIN));
    CHECK(lock(file, F_SETLK, F_WRLCK, 3, 5) == 0);
    IN_CHILD(struct flock probe = {.l_type = F_RDLCK};
             CHECK(fcntl(file, F_GETLK, &probe) == 0 && probe.l_start == 1 && probe.l_len == 0));
    CHECK_ERROR(lock(file, F_SETLK, F_WRLCK, 1, -2), EINVAL);
    int reader = open("file", O_RDONLY);
    CHECK_ERROR(lock(reader, F_SETLK, F_WRLCK, 0, 0), EBADF);
    close(reader);
    check_locks(file, "..........");
}

CASE(offsets_may_have_64_bits)
{
    ENTER();
    int file = create_with("file", "");
    struct flock64 far = {.l_type = F_WRLCK, .l_start = 5LL << 30, .l_len = 3};
    struct flock64 probe = {.l_type = F_RDLCK};
    CHECK(fcntl64(file, F_SETLK64, &far) == 0);
    IN_CHILD(CHECK(fcntl64(file, F_GETLK64, &probe) == 0 && probe.l_start == far.l_start));
}

CASE(a_deadlock_is_refused_and_the_other_goes_on)
{
    ENTER();
    int file = create_with("file", "");
    struct gate locked = gate_make(), go = gate_make();
    for (int own = 0; own < 2; own++) {
        if (child_start())
            continue;
        CHECK(lock(file, F_SETLK, F_WRLCK, own, 1) == 0);
        gate_open(locked);
        gate_pass(go);
        _exit(lock(file, F_SETLKW, F_WRLCK, !own, 1) ? errno : 0);
    }
    gate_pass(locked);
    gate_pass(locked);
    start_interruptions(0);
    CHECK_ERROR(lock(file, F_SETLKW, F_RDLCK, 0, 0), EINTR);
    ualarm(0, 0);
    gate_open(go);
    gate_open(go);
    CHECK_THAT(child_wait(-1) + child_wait(-1), ==, EDEADLK);
}

CASE(flock_belongs_to_the_open_file)
{
    ENTER();
    int one = create_with("file", ""), two = open("file", O_RDONLY), copy = dup(one);
    CHECK(flock(one, LOCK_SH) == 0 && flock(two, LOCK_SH) == 0 && flock(two, LOCK_UN) == 0);
    CHECK(flock(one, LOCK_EX) == 0 && close(one) == 0);
    CHECK_ERROR(flock(two, LOCK_SH | LOCK_NB), EWOULDBLOCK);
    IN_CHILD(CHECK(flock(copy, LOCK_EX | LOCK_NB) == 0 && lock(copy, F_SETLK, F_WRLCK, 0, 0) == 0));
    pid_t child = child_start();
    close(copy);
    CHECK(flock(two, LOCK_EX) == 0);
    CHECK(!child || child_wait(child) == 0);
}

GUEST_CASE(locks_have_a_limit)
{
    ENTER();
    int file = create_with("file", ""), count = 0;
    while (lock(file, F_SETLK, F_WRLCK, 2 * count, 1) == 0)
        count++;
    CHECK(errno == ENOLCK && count == 512);
    CHECK(lock(file, F_SETLK, F_UNLCK, 0, 0) == 0 && flock(file, LOCK_EX) == 0);
}

RUN_CASES
