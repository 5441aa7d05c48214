// Checks and cases for test programs. Include it first.
//
// A program is a list of CASEs and ends with RUN_CASES. It runs the cases named on its command
// line, or all of them, each in a process of its own, and exits with 1 if any failed. A CASE holds
// on Linux too, which is how to tell a wrong test from a wrong kernel. A GUEST_CASE needs
// Sweephand's counters, or would harm a real machine, and is skipped anywhere else.
#pragma once

#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

#define FAIL(...)                                                                                  \
    (dprintf(2, "%s:%d: ", __FILE__, __LINE__), dprintf(2, __VA_ARGS__), dprintf(2, "\n"), _exit(1))

#define CHECK(condition) ((condition) ? (void)0 : FAIL("%s is false (errno: %m)", #condition))

// Like CHECK(left op right), but a failure shows both numbers.
#define CHECK_THAT(left, op, right)                                                                \
    do {                                                                                           \
        long long left_ = (long long)(left), right_ = (long long)(right);                          \
        if (!(left_ op right_))                                                                    \
            FAIL("%s %s %s is false: %lld and %lld (errno: %m)", #left, #op, #right, left_,        \
                 right_);                                                                          \
    } while (0)

#define CHECK_ERROR(call, error)                                                                   \
    do {                                                                                           \
        errno = 0;                                                                                 \
        long result_ = (long)(call);                                                               \
        if (result_ != -1 || errno != (error))                                                     \
            FAIL("%s gave %ld (%m), not %s", #call, result_, #error);                              \
    } while (0)

// Runs `statement` in a child and waits. Gives 0 if it got through, or what child_wait() returns.
#define STATUS_OF(statement)                                                                       \
    ({                                                                                             \
        pid_t child_ = child_start();                                                              \
        if (child_ == 0) {                                                                         \
            statement;                                                                             \
            _exit(0);                                                                              \
        }                                                                                          \
        child_wait(child_);                                                                        \
    })

#define KILLED_BY(signal)               (128 + (signal))
#define IN_CHILD(statement)             CHECK(STATUS_OF(statement) == 0)
#define CHECK_KILLED(statement, signal) CHECK_THAT(STATUS_OF(statement), ==, KILLED_BY(signal))

static inline pid_t child_start(void)
{
    pid_t child = fork();
    CHECK(child >= 0);
    return child;
}

// Returns the child's exit status, or KILLED_BY(signal).
static inline int child_wait(pid_t child)
{
    int status;
    while (waitpid(child, &status, 0) < 0)
        CHECK(errno == EINTR);
    return WIFSIGNALED(status) ? KILLED_BY(WTERMSIG(status)) : WEXITSTATUS(status);
}

// A gate holds one process back until another opens it, once for each that is to pass.
struct gate {
    int ends[2];
};

static inline struct gate gate_make(void)
{
    struct gate gate;
    CHECK(pipe(gate.ends) == 0);
    return gate;
}

static inline void gate_open(struct gate gate)
{
    CHECK(write(gate.ends[1], "", 1) == 1);
}

static inline void gate_pass(struct gate gate)
{
    char token;
    CHECK(read(gate.ends[0], &token, 1) == 1);
}

static inline bool on_sweephand(void)
{
    return access("/proc/sys/vm/fail_alloc", F_OK) == 0;
}

struct test_case {
    const char *name;
    void (*run)(void);
    bool guest_only;
    struct test_case *next;
};

static inline struct test_case **case_list(void)
{
    static struct test_case *first;
    return &first;
}

static inline void case_add(struct test_case *test)
{
    struct test_case **link = case_list();
    while (*link)
        link = &(*link)->next;
    *link = test;
}

#define DEFINE_CASE(name, guest_only)                                                              \
    static void name(void);                                                                        \
    __attribute__((constructor(1000 + __LINE__))) static void add_##name(void)                     \
    {                                                                                              \
        static struct test_case test = {#name, name, guest_only, NULL};                            \
        case_add(&test);                                                                           \
    }                                                                                              \
    static void name(void)

#define CASE(name)       DEFINE_CASE(name, false)
#define GUEST_CASE(name) DEFINE_CASE(name, true)

static inline bool case_run(const struct test_case *test)
{
    if (test->guest_only && !on_sweephand()) {
        dprintf(1, "skipped %s\n", test->name);
        return true;
    }
    pid_t child = child_start();
    if (child == 0) {
        test->run();
        exit(0);
    }
    int status = child_wait(child);
    if (status == 0)
        dprintf(1, "ok %s\n", test->name);
    else
        dprintf(1, "FAILED %s, with status %d\n", test->name, status);
    return status == 0;
}

static inline int cases_run(int argc, char **argv)
{
    bool passed = true;
    for (const struct test_case *test = *case_list(); test && argc == 1; test = test->next)
        passed &= case_run(test);
    for (int i = 1; i < argc; i++) {
        const struct test_case *test = *case_list();
        while (test && strcmp(test->name, argv[i]) != 0)
            test = test->next;
        if (!test)
            FAIL("there is no case named %s", argv[i]);
        passed &= case_run(test);
    }
    return passed ? 0 : 1;
}

#define RUN_CASES                                                                                  \
    int main(int argc, char **argv)                                                                \
    {                                                                                              \
        return cases_run(argc, argv);                                                              \
    }
