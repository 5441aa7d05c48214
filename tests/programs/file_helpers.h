// What the file_*.c programs share.
#pragma once

#include "tests/programs/check.h"

#include <sys/mman.h>
#include <sys/stat.h>

#define PAGE 4096

// Moves to a new directory, named after the case.
#define ENTER() CHECK(mkdir(__func__, 0777) == 0 && chdir(__func__) == 0)

static inline int create_with(const char *path, const char *text)
{
    int file = open(path, O_RDWR | O_CREAT | O_TRUNC, 0666);
    CHECK(file >= 0 && pwrite(file, text, strlen(text), 0) == (ssize_t)strlen(text));
    return file;
}

// Valid until the next call.
static inline const char *contents(const char *path)
{
    static char text[64 * 1024];
    int file = open(path, O_RDONLY);
    CHECK(file >= 0);
    size_t length = 0;
    for (ssize_t got; (got = read(file, text + length, sizeof text - 1 - length)); length += got)
        CHECK(got > 0);
    text[length] = '\0';
    close(file);
    return text;
}

#define CHECK_TEXT(actual, expected)                                                               \
    do {                                                                                           \
        const char *actual_ = (actual);                                                            \
        if (!actual_ || strcmp(actual_, expected) != 0)                                            \
            FAIL("%s is \"%s\", not \"%s\"", #actual, actual_ ? actual_ : "null", expected);       \
    } while (0)

static inline struct stat status_of(const char *path)
{
    struct stat status;
    CHECK(lstat(path, &status) == 0);
    return status;
}

// Valid until the next call.
static inline const char *target_of(const char *path)
{
    static char text[1024];
    ssize_t length = readlink(path, text, sizeof text - 1);
    CHECK(length > 0);
    text[length] = '\0';
    return text;
}

// One good page, followed by one that cannot be touched.
static inline char *page_before_a_gap(void)
{
    char *pages = mmap(NULL, 2 * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(pages != MAP_FAILED && mprotect(pages + PAGE, PAGE, PROT_NONE) == 0);
    return pages;
}

static inline void ignore_signal(int number)
{
    (void)number;
}

// Sends SIGALRM every 20 ms, with a handler that does nothing.
static inline void start_interruptions(int flags)
{
    struct sigaction action = {.sa_handler = ignore_signal, .sa_flags = flags};
    CHECK(sigaction(SIGALRM, &action, NULL) == 0);
    ualarm(20000, 20000);
}
