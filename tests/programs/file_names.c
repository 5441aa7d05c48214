// Paths, directories, links and attributes.
#define _FILE_OFFSET_BITS 64 // NOLINT(bugprone-reserved-identifier)
#include "tests/programs/file_helpers.h"

#include <dirent.h>
#include <time.h>

CASE(open_refuses_what_it_should)
{
    ENTER();
    char long_name[300] = "";
    create_with("file", "x");
    CHECK(symlink("loop", "loop") == 0 && symlink("made", "dangling") == 0);
    CHECK_ERROR(open("", O_RDONLY), ENOENT);
    CHECK_ERROR(open("none/x", O_RDWR | O_CREAT, 0666), ENOENT);
    CHECK_ERROR(open("file/x", O_RDONLY), ENOTDIR);
    CHECK_ERROR(open("file/", O_RDONLY), ENOTDIR);
    CHECK_ERROR(open("file/..", O_RDONLY), ENOTDIR);
    CHECK_ERROR(open("file", O_DIRECTORY), ENOTDIR);
    CHECK_ERROR(open("new/", O_RDWR | O_CREAT, 0666), EISDIR);
    CHECK_ERROR(open(".", O_WRONLY), EISDIR);
    CHECK_ERROR(open("file", O_CREAT | O_EXCL, 0666), EEXIST);
    CHECK_ERROR(open("dangling", O_CREAT | O_EXCL, 0666), EEXIST);
    CHECK_ERROR(open("loop", O_RDONLY), ELOOP);
    CHECK_ERROR(open("dangling", O_NOFOLLOW), ELOOP);
    CHECK_ERROR(open(memset(long_name, 'n', 256), O_CREAT, 0666), ENAMETOOLONG);
    CHECK_ERROR(open(page_before_a_gap() + PAGE, O_RDONLY), EFAULT);
    CHECK_ERROR(openat(999, "file", O_RDONLY), EBADF);
    CHECK_ERROR(openat(open("file", O_RDONLY), "x", O_RDONLY), ENOTDIR);
    CHECK_ERROR(read(open("file", O_PATH), long_name, 1), EBADF);
    CHECK(open(long_name + 1, O_CREAT, 0666) >= 0);
    CHECK(open("dangling", O_CREAT, 0666) >= 0 && S_ISREG(status_of("made").st_mode));
}

CASE(links_lead_where_they_say)
{
    ENTER();
    CHECK(mkdir("a", 0777) == 0 && mkdir("a/b/", 0777) == 0);
    create_with("a/file", "found");
    CHECK(symlink("a/b/", "down") == 0 && symlink("../file", "a/b/up") == 0);
    CHECK(symlink("/dev/../dev", "absolute") == 0);
    CHECK_TEXT(contents("down/up"), "found");
    CHECK_TEXT(contents(".//down/./../file"), "found");
    CHECK_TEXT(contents("absolute/null"), "");
    CHECK_TEXT(target_of("down/up"), "../file");
    CHECK(S_ISLNK(status_of("down").st_mode) && S_ISDIR(status_of("down/").st_mode));
    CHECK_ERROR(readlink("a", (char[9]){0}, 9), EINVAL);
    CHECK_ERROR(readlink("", (char[9]){0}, 9), ENOENT);
    CHECK_ERROR(rmdir("down/"), ENOTDIR);

    CHECK(link("a/file", "twin") == 0 && status_of("twin").st_nlink == 2);
    CHECK(link("down", "same") == 0 && S_ISLNK(status_of("same").st_mode));
    CHECK(unlink("a/file") == 0 && status_of("twin").st_nlink == 1);
    CHECK_ERROR(link("a", "directory"), EPERM);
    CHECK_ERROR(link("twin", "a"), EEXIST);
    CHECK_ERROR(link("/proc/uptime", "other"), EXDEV);
}

CASE(rename_and_remove_keep_the_tree_a_tree)
{
    ENTER();
    CHECK(mkdir("a", 0777) == 0 && mkdir("a/b", 0777) == 0 && mkdir("empty", 0777) == 0);
    int old = create_with("old", "old");
    create_with("new", "new");
    CHECK_ERROR(rename("a", "a/b/c"), EINVAL);
    CHECK_ERROR(rename("a/b", "a"), ENOTEMPTY);
    CHECK_ERROR(rename("empty", "a"), ENOTEMPTY);
    CHECK_ERROR(rename("new", "empty"), EISDIR);
    CHECK_ERROR(rename("empty", "new"), ENOTDIR);
    CHECK_ERROR(rename("new", "newer/"), ENOTDIR);
    CHECK_ERROR(rename("none", "x"), ENOENT);
    CHECK_ERROR(rename("a/.", "x"), EBUSY);
    CHECK_ERROR(rename("new", "/proc/x"), EXDEV);
    CHECK_ERROR(renameat2(AT_FDCWD, "new", AT_FDCWD, "old", RENAME_NOREPLACE), EEXIST);
    CHECK_ERROR(unlink("a"), EISDIR);
    CHECK_ERROR(unlink("new/"), ENOTDIR);
    CHECK_ERROR(rmdir("a"), ENOTEMPTY);
    CHECK_ERROR(rmdir("empty/."), EINVAL);
    CHECK_ERROR(rmdir("new"), ENOTDIR);
    CHECK_ERROR(mkdir(".", 0777), EEXIST);

    char text[4] = "";
    CHECK(rename("new", "old") == 0 && rename("old", "old") == 0 && read(old, text, 3) == 3);
    CHECK_TEXT(text, "old");
    CHECK_TEXT(contents("old"), "new");
    CHECK(rename("a/b", "empty") == 0 && status_of("empty/..").st_ino == status_of(".").st_ino);
    CHECK(rmdir("a") == 0);
}

CASE(the_working_directory_follows_renames)
{
    ENTER();
    char path[1024];
    int top = open(".", O_RDONLY);
    CHECK(mkdir("a", 0777) == 0 && chdir("a") == 0 && renameat(top, "a", top, "b") == 0);
    CHECK_TEXT(strrchr(getcwd(path, sizeof path), '/'), "/b");
    CHECK(!getcwd(path, 3) && errno == ERANGE);
    CHECK(rmdir("../b") == 0 && !getcwd(path, sizeof path) && errno == ENOENT);
    CHECK_ERROR(open("x", O_CREAT, 0666), ENOENT);
    CHECK(chdir("/proc/sys/vm") == 0);
    CHECK_TEXT(getcwd(path, sizeof path), "/proc/sys/vm");
    CHECK(chdir("../../../..") == 0);
    CHECK_TEXT(getcwd(path, sizeof path), "/");
    CHECK_ERROR(chdir("/dev/null"), ENOTDIR);
    CHECK(fchdir(top) == 0 && status_of(".").st_ino == status_of("/proc/self/cwd/").st_ino);
}

CASE(a_directory_can_be_emptied_while_it_is_listed)
{
    ENTER();
    enum { FILES = 600 };
    char name[100], seen[FILES] = "";
    for (int i = 0; i < FILES; i++) {
        snprintf(name, sizeof name, "%0*d", 3 + i % 90, i);
        CHECK(close(create_with(name, "")) == 0);
    }
    DIR *directory = opendir(".");
    for (struct dirent *entry; (entry = readdir(directory));) {
        if (entry->d_name[0] == '.')
            continue;
        CHECK(entry->d_type == DT_REG && entry->d_ino == status_of(entry->d_name).st_ino);
        CHECK(!seen[strtol(entry->d_name, NULL, 10)]++ && unlink(entry->d_name) == 0);
    }
    CHECK(!memchr(seen, 0, FILES));
    rewinddir(directory);
    CHECK_ERROR(getdents64(dirfd(directory), name, 8), EINVAL);
    CHECK(readdir(directory) && readdir(directory) && !readdir(directory));
}

CASE(only_one_process_wins_an_exclusive_create)
{
    ENTER();
    int wins = 0;
    for (int process = 0; process < 4; process++) {
        if (child_start())
            continue;
        for (char name[] = "A"; name[0] < 'A' + 20; name[0]++) {
            wins += open(name, O_CREAT | O_EXCL, 0666) >= 0;
            CHECK(fsync(open((char[]){name[0], '2', 0}, O_CREAT, 0666)) == 0);
        }
        _exit(100 + wins);
    }
    for (int process = 0; process < 4; process++)
        wins += child_wait(-1) - 100;
    CHECK_THAT(wins, ==, 20);
}

CASE(attributes_are_kept)
{
    ENTER();
    umask(027);
    int file = create_with("file", "");
    CHECK(status_of("file").st_mode == (S_IFREG | 0640) && umask(0) == 027);
    CHECK_ERROR(access("file", X_OK), EACCES);
    CHECK_ERROR(execl("file", "file", NULL), EACCES);
    CHECK(fchmod(file, 0751) == 0 && access("file", R_OK | W_OK | X_OK) == 0);
    CHECK(utimensat(AT_FDCWD, "file", (struct timespec[]){{1000, 0}, {2000, 0}}, 0) == 0);
    CHECK(futimens(file, (struct timespec[]){{3000, 0}, {0, UTIME_OMIT}}) == 0);
    CHECK_ERROR(futimens(file, (struct timespec[]){{0, -1}, {0, 0}}), EINVAL);
    CHECK(status_of("file").st_atime == 3000 && status_of("file").st_mtime == 2000);
    CHECK(write(file, "x", 1) == 1 && labs(status_of("file").st_mtime - time(NULL)) < 60);
    if (geteuid() == 0) {
        CHECK(chown("file", 70000, 5) == 0 && fchown(file, -1, 80000) == 0);
        CHECK(status_of("file").st_uid == 70000 && status_of("file").st_gid == 80000);
    }
}

GUEST_CASE(the_kernels_own_names_cannot_be_changed)
{
    CHECK_ERROR(rmdir("/proc"), EBUSY);
    CHECK_ERROR(rename("/dev", "/moved"), EBUSY);
    CHECK_ERROR(unlink("/dev/null"), EPERM);
    CHECK_ERROR(mkdir("/dev/new", 0777), EACCES);
    CHECK_ERROR(open("/proc/meminfo", O_WRONLY), EACCES);
    CHECK_ERROR(open("/proc/self/exe", O_WRONLY), ETXTBSY);
}

RUN_CASES
