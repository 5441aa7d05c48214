// /proc tells the truth, in Linux's formats.
#include "tests/programs/file_helpers.h"

#include <sys/resource.h>

static long field(const char *path, const char *name)
{
    const char *found = strstr(contents(path), name);
    CHECK(found);
    return strtol(found + strlen(name), NULL, 10);
}

// Counting from 1, as proc(5) does.
static long column(const char *path, int number)
{
    const char *text = contents(path);
    while (--number)
        CHECK((text = strchr(text + 1, ' ')));
    return strtol(text, NULL, 10);
}

CASE(a_process_sees_its_own_growth)
{
    long size = column("/proc/self/statm", 1), faults = field("/proc/vmstat", "\npgfault ");
    char *pages = mmap(NULL, 100 * PAGE, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    memset(pages, 1, 100 * PAGE);
    CHECK_THAT(column("/proc/self/statm", 1), ==, size + 100);
    CHECK_THAT(column("/proc/self/stat", 23), ==, (size + 100) * PAGE);
    CHECK_THAT(field("/proc/self/status", "VmSize:"), ==, (size + 100) * 4);
    CHECK_THAT(field("/proc/self/status", "VmRSS:"), >, 0);
    CHECK_THAT(column("/proc/self/stat", 10), >=, 100);
    CHECK_THAT(field("/proc/vmstat", "\npgfault "), >=, faults + 100);
    CHECK(column("/proc/self/stat", 1) == getpid() && column("/proc/self/stat", 4) == getppid());
    CHECK(field("/proc/meminfo", "MemFree:") < field("/proc/meminfo", "MemTotal:"));
}

CASE(maps_name_their_files)
{
    ENTER();
    char line[100];
    int file = create_with("mapped", "");
    for (int i = 0; i < 150; i++) { // more than a page of text
        char *page = mmap(NULL, PAGE, PROT_READ, MAP_SHARED, file, 2 * PAGE);
        snprintf(line, sizeof line, "%08lx-%08lx r--s 00002000 ", (long)page, (long)page + PAGE);
    }
    CHECK(rename("mapped", "renamed") == 0);
    const char *maps = contents("/proc/self/maps"), *found = strstr(maps, line);
    CHECK(found && !strncmp(strchr(found, '\n') - 8, "/renamed", 8));
    CHECK(strstr(maps, "/file_proc\n") && strstr(maps, " [stack]\n"));
    CHECK(unlink("renamed") == 0 && strstr(contents("/proc/self/maps"), "(deleted)\n"));
}

CASE(links_name_the_program_and_descriptors)
{
    CHECK_TEXT(strrchr(target_of("/proc/self/exe"), '/'), "/file_proc");
    CHECK_TEXT(strrchr(contents("/proc/self/cmdline"), '/'), "/file_proc");
    CHECK(dup2(open("/dev/null", O_RDONLY), 9) == 9);
    CHECK_TEXT(target_of("/proc/self/fd/9"), "/dev/null");
    CHECK_ERROR(open("/proc/self/fd/99", O_RDONLY), ENOENT);
    CHECK(strtol(target_of("/proc/self"), NULL, 10) == getpid());
}

CASE(a_process_may_die_under_its_files)
{
    char path[40];
    pid_t child = child_start();
    if (!child)
        _exit(0);
    snprintf(path, sizeof path, "/proc/%d/stat", child);
    while (!strstr(contents(path), ") Z "))
        usleep(1000);
    int file = open(path, O_RDONLY);
    CHECK(child_wait(child) == 0);
    CHECK_ERROR(read(file, path, 1), ESRCH);
    CHECK_ERROR(open(path, O_RDONLY), ENOENT);
}

GUEST_CASE(tunables_change_or_refuse)
{
    int file = open("/proc/sys/vm/readahead", O_WRONLY | O_TRUNC);
    CHECK(write(file, "7\n", 2) == 2);
    CHECK_ERROR(write(file, "9999\n", 5), EINVAL);
    CHECK_ERROR(write(file, "many", 4), EINVAL);
    CHECK_TEXT(contents("/proc/sys/vm/readahead"), "7\n");
    CHECK_TEXT(contents("/proc/sys/vm/policy"), "twohand\n");
}

GUEST_CASE(unread_text_is_rationed)
{
    int count = 0;
    for (char byte; read(open("/proc/uptime", O_RDONLY), &byte, 1) == 1;)
        count++;
    CHECK(errno == ENOMEM && count == 64);
}

RUN_CASES
