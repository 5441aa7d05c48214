// Reading, writing, seeking and truncating regular files.
#define _FILE_OFFSET_BITS 64 // NOLINT(bugprone-reserved-identifier)
#include "tests/programs/file_helpers.h"

#include <sys/sendfile.h>
#include <sys/statvfs.h>
#include <sys/uio.h>

static char buffer[16 * PAGE], zeros[sizeof buffer];

CASE(positions_and_vectors)
{
    ENTER();
    int file = create_with("file", "0123456789");
    char a[3] = "", b[4] = "";
    struct iovec parts[] = {{a, 2}, {NULL, 0}, {b, 3}};
    CHECK(lseek(file, -6, SEEK_END) == 4 && readv(file, parts, 3) == 5);
    CHECK(!strcmp(a, "45") && !strcmp(b, "678"));
    CHECK(pwritev(file, parts, 3, 0) == 5 && lseek(file, 0, SEEK_CUR) == 9);
    CHECK(writev(file, parts, 3) == 5);
    CHECK_TEXT(contents("file"), "45678567845678");
    CHECK(preadv(file, parts, 3, 11) == 3 && read(file, a, 1) == 0);
    CHECK_ERROR(lseek(file, -1, SEEK_SET), EINVAL);
    CHECK_ERROR(lseek(file, 0, 99), EINVAL);
    CHECK_ERROR(lseek(file, 14, SEEK_DATA), ENXIO);
    CHECK_ERROR(pread(file, a, 1, -1), EINVAL);
    CHECK_ERROR(write(open("file", O_RDONLY), "x", 1), EBADF);
    CHECK_ERROR(read(open("file", O_WRONLY), a, 1), EBADF);
    CHECK_ERROR(read(open(".", O_RDONLY), a, 1), EISDIR);
    CHECK_ERROR(ftruncate(open("file", O_RDONLY), 0), EINVAL);
    CHECK(fsync(file) == 0 && fdatasync(file) == 0 && fsync(open(".", O_RDONLY)) == 0);
}

CASE(holes_far_beyond_four_gigabytes)
{
    ENTER();
    const off_t far = 5LL << 30;
    int file = create_with("file", "abcdef");
    CHECK(lseek(file, far, SEEK_SET) == far && write(file, "z", 1) == 1);
    CHECK(status_of("file").st_size == far + 1 && status_of("file").st_blocks < 100);
    CHECK(pread(file, buffer, sizeof buffer, far - 100) == 101);
    CHECK(!memcmp(buffer, zeros, 100) && buffer[100] == 'z');
    CHECK(truncate("file", 2) == 0 && ftruncate(file, 6) == 0);
    CHECK(pread(file, buffer, 100, 0) == 6 && !memcmp(buffer, "ab\0\0\0\0", 6));
}

CASE(a_buffer_that_ends_early_gives_a_short_count)
{
    ENTER();
    char *page = page_before_a_gap();
    int file = create_with("file", "");
    CHECK_THAT(write(file, page, 2 * PAGE), ==, PAGE);
    CHECK_ERROR(pwrite(file, page + PAGE, 1, PAGE), EFAULT);
    CHECK_THAT(status_of("file").st_size, ==, PAGE);
    CHECK(write(file, page, PAGE) == PAGE);
    CHECK_THAT(pread(file, page, 2 * PAGE, 0), ==, PAGE);
    CHECK_ERROR(pread(file, page + PAGE, 1, 0), EFAULT);
    CHECK_ERROR(readv(file, (struct iovec *)(page + PAGE), 1), EFAULT);
}

// The records span pages and two buffers, and the cache is too small to hold them.
static void check_writers_do_not_mix(bool shared)
{
    enum { WRITERS = 4, RECORDS = 150, SIZE = 7001 };
    int file = create_with("file", "");
    for (int writer = 0; writer < WRITERS; writer++) {
        if (child_start())
            continue;
        int own = shared ? file : open("file", O_WRONLY | O_APPEND);
        struct iovec parts[] = {{buffer, 1000}, {buffer, SIZE - 1000}};
        memset(buffer, 'a' + writer, SIZE);
        for (int i = 0; i < RECORDS; i++)
            CHECK(writev(own, parts, 2) == SIZE);
        _exit(0);
    }
    for (int writer = 0; writer < WRITERS; writer++)
        CHECK(child_wait(-1) == 0);
    CHECK_THAT(status_of("file").st_size, ==, WRITERS * RECORDS * SIZE);
    for (int i = 0; i < WRITERS * RECORDS; i++) {
        CHECK(pread(file, buffer, SIZE, (off_t)i * SIZE) == SIZE);
        CHECK(buffer[0] && !memcmp(buffer, buffer + 1, SIZE - 1));
    }
    CHECK(unlink("file") == 0);
}

CASE(concurrent_writes_are_whole)
{
    ENTER();
    check_writers_do_not_mix(false);
    check_writers_do_not_mix(true);
}

CASE(writes_race_with_truncation)
{
    ENTER();
    int file = create_with("file", "");
    pid_t child = child_start();
    memset(buffer, 'x', sizeof buffer);
    for (int i = 0; i < 100; i++) {
        if (child)
            CHECK(pwrite(file, buffer, sizeof buffer, 0) == sizeof buffer && fsync(file) == 0);
        else
            CHECK(ftruncate(file, 0) == 0 && fsync(file) == 0);
        ssize_t length = pread(file, buffer, sizeof buffer, 0);
        CHECK(length >= 0 && !memchr(buffer, 0, length));
    }
    CHECK(!child || child_wait(child) == 0);
}

// The write sleeps for the disk again and again, while another process moves the shared position.
CASE(a_seek_cannot_move_a_write_in_progress)
{
    ENTER();
    enum { SIZE = 3 << 20 };
    int file = create_with("file", "");
    char *zero_pages = mmap(NULL, SIZE, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    pid_t child = child_start();
    while (!child)
        CHECK(lseek(file, 0, SEEK_SET) == 0 && usleep(1000) == 0);
    CHECK(write(file, zero_pages, SIZE) == SIZE);
    CHECK(kill(child, SIGKILL) == 0 && child_wait(child) == KILLED_BY(SIGKILL));
    CHECK_THAT(status_of("file").st_size, ==, SIZE);
}

CASE(sendfile_copies_and_keeps_positions)
{
    ENTER();
    int from = create_with("from", "0123456789"), to = create_with("to", "");
    off_t position = 7;
    CHECK(sendfile(to, from, NULL, 4) == 4 && sendfile(to, from, &position, 100) == 3);
    CHECK(position == 10 && lseek(from, 0, SEEK_CUR) == 4);
    CHECK_TEXT(contents("to"), "0123789");
    CHECK(ftruncate(from, 5 * PAGE) == 0);
    CHECK_THAT(sendfile(to, from, NULL, 1 << 24), ==, 5 * PAGE - 4);
    CHECK(sendfile(to, from, NULL, 1) == 0);
}

CASE(descriptors_share_and_close)
{
    ENTER();
    int file = create_with("file", "abc"), copy = fcntl(file, F_DUPFD_CLOEXEC, 50);
    CHECK(copy == 50 && fcntl(copy, F_GETFD) == FD_CLOEXEC && fcntl(file, F_GETFD) == 0);
    CHECK(read(file, buffer, 1) == 1 && lseek(copy, 0, SEEK_CUR) == 1);
    CHECK(fcntl(copy, F_SETFL, O_APPEND | O_WRONLY) == 0);
    CHECK((fcntl(file, F_GETFL) & (O_ACCMODE | O_APPEND)) == (O_RDWR | O_APPEND));
    CHECK(dup2(file, file) == file && dup2(file, 51) == 51 && close(file) == 0);
    CHECK_ERROR(close(file), EBADF);
    CHECK_ERROR(dup2(file, file), EBADF);
    CHECK_ERROR(dup3(copy, copy, 0), EINVAL);
    CHECK_ERROR(dup2(copy, -1), EBADF);
    CHECK(dup(copy) == file);
    IN_CHILD(execl("/bin/sh", "sh", "-c", "[ -e /dev/fd/51 -a ! -e /dev/fd/50 ]", NULL); _exit(1));
}

CASE(devices_do_what_their_names_say)
{
    CHECK(write(open("/dev/null", O_WRONLY | O_CREAT | O_TRUNC, 0666), "abc", 3) == 3);
    CHECK(read(open("/dev/null", O_RDONLY), buffer, 1) == 0);
    CHECK(read(open("/dev/urandom", O_RDONLY), buffer, 200) == 200 &&
          memcmp(buffer, zeros, 200) != 0);
    CHECK(read(open("/dev/zero", O_RDONLY), buffer, sizeof buffer) == sizeof buffer);
    CHECK(!memcmp(buffer, zeros, sizeof buffer));
    CHECK_ERROR(write(open("/dev/full", O_WRONLY), "x", 1), ENOSPC);
    CHECK(S_ISCHR(status_of("/dev/null").st_mode) && status_of("/dev/null").st_rdev == 0x103);
    char *page = mmap(NULL, PAGE, PROT_WRITE, MAP_PRIVATE, open("/dev/zero", O_RDWR), 0);
    CHECK(page != MAP_FAILED && page[5]++ == 0);
    CHECK_ERROR(mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE, open("/dev/null", O_RDWR), 0), ENODEV);
}

static fsblkcnt_t free_blocks(void)
{
    struct statvfs disk;
    CHECK(statvfs(".", &disk) == 0);
    return disk.f_bfree;
}

GUEST_CASE(a_full_disk_gives_enospc_and_recovers)
{
    ENTER();
    fsblkcnt_t before = free_blocks();
    int file = create_with("file", ""), sparse = create_with("sparse", "");
    CHECK(ftruncate(sparse, PAGE) == 0);
    while (write(file, buffer, sizeof buffer - 1) > 0)
        continue;
    CHECK(errno == ENOSPC && free_blocks() <= 1);
    if (free_blocks()) // the last was kept back because it would have needed an indirect block
        create_with("last", "x");
    CHECK_ERROR(mkdir("directory", 0777), ENOSPC);
    char *page = mmap(NULL, PAGE, PROT_WRITE, MAP_SHARED, sparse, 0);
    CHECK_KILLED(*page = 1, SIGBUS);
    CHECK(pwrite(file, "x", 1, 0) == 1 && fsync(file) == 0);
    CHECK(unlink("file") == 0 && free_blocks() == 0 && close(file) == 0);
    CHECK_THAT(free_blocks(), >=, before - 1);
    *page = 1;
}

GUEST_CASE(descriptors_and_open_files_have_limits)
{
    int last = 0;
    for (int next; (next = open("/dev/null", O_RDONLY)) >= 0;)
        last = next;
    CHECK(errno == EMFILE && last == 255 && last + 1 == sysconf(_SC_OPEN_MAX));
    for (int generation = 0; errno == EMFILE; generation++) {
        pid_t child = child_start();
        if (child)
            exit(child_wait(child));
        CHECK(generation < 4);
        for (int descriptor = 3; descriptor <= last; descriptor++)
            close(descriptor);
        while (open("/dev/null", O_RDONLY) >= 0)
            continue;
    }
    CHECK(errno == ENFILE);
}

RUN_CASES
