// exec, of programs and of #! scripts. The program that it executes is this one.
#include "tests/programs/pages.h"

#include <sys/stat.h>

static char *self;
static int initialised = 42;

static void script_write(const char *path, const char *interpreter, const char *rest)
{
    int file = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0755);
    CHECK(file >= 0 && dprintf(file, "#!%s%s", interpreter, rest) > 0 && close(file) == 0);
}

// Executes `path`, which must print `expected`.
static void check_output(const char *path, char *const argv[], const char *expected)
{
    struct gate output = gate_make();
    pid_t child = child_start();
    if (child == 0) {
        CHECK(dup2(output.ends[1], 1) == 1);
        execve(path, argv, (char *[]){"WORD=environment", NULL});
        FAIL("cannot execute %s: %m", path);
    }
    char text[200] = "";
    CHECK_THAT(child_wait(child), ==, 0);
    CHECK(read(output.ends[0], text, sizeof text - 1) > 0);
    if (strcmp(text, expected) != 0)
        FAIL("it printed \"%s\", not \"%s\"", text, expected);
}

CASE(a_program_starts_afresh_with_its_arguments)
{
    initialised = 0;
    check_output(self, (char *[]){"name", "--echo", "", "a b", NULL}, "[][a b] environment 42");
}

CASE(arguments_may_be_in_swap)
{
    page *pages = pages_new(1, ZEROS);
    memcpy(pages, "swapped", 8);
    pages_evict(pages, 1);
    check_output(self, (char *[]){"name", "--echo", (char *)pages, NULL},
                 "[swapped] environment 42");
}

CASE(a_script_runs_its_interpreter)
{
    script_write("script", self, "  --echo \nthe rest is not looked at\n");
    check_output("./script", (char *[]){"name", "x", NULL}, "[./script][x] environment 42");
    CHECK(unlink("script") == 0);
}

CASE(a_failed_exec_leaves_the_caller_whole)
{
    page *pages = pages_new(64 * MIB, ZEROS);
    char *plain[] = {"name", NULL};
    CHECK_ERROR(execv("missing", plain), ENOENT);
    CHECK_ERROR(execv(".", plain), EACCES);
    CHECK_ERROR(execv(self, (char *[]){"name", address(4), NULL}), EFAULT);
    CHECK_ERROR(execv(self, address(4)), EFAULT);
    memset(pages, 'x', MIB * PAGE);
    CHECK_ERROR(execv(self, (char *[]){"name", (char *)pages, NULL}), E2BIG);

    script_write("script", "/missing", "\n");
    CHECK_ERROR(execv("./script", plain), ENOENT);
    script_write("script", "./script", "\n");
    CHECK_ERROR(execv("./script", plain), ELOOP);
    close(file_new("script", 1, FIRST));
    CHECK_ERROR(execv("./script", plain), ENOEXEC);
    CHECK(chmod("script", 0644) == 0);
    CHECK_ERROR(execv("./script", plain), EACCES);
    CHECK(unlink("script") == 0);
    CHECK_THAT(((char *)pages)[PAGE], ==, 'x');
}

CASE(exec_ends_a_vfork)
{
    pid_t child = vfork();
    if (child == 0) {
        execl(self, "name", "--pause", NULL);
        _exit(1);
    }
    CHECK(kill(child, SIGTERM) == 0);
    CHECK_THAT(child_wait(child), ==, KILLED_BY(SIGTERM));
}

GUEST_CASE(program_text_is_read_once_for_all)
{
    char *argv[] = {"name", "--echo", NULL};
    tunable_set_for_case("readahead", 0);
    counter("file_ins"); // so that counting reads no code of its own
    check_output(self, argv, " environment 42");
    CHECK_THAT(COUNT("file_ins", check_output(self, argv, " environment 42")), ==, 0);
}

int main(int argc, char **argv)
{
    self = argv[0];
    if (argc > 1 && strcmp(argv[1], "--pause") == 0)
        return pause();
    if (argc == 1 || strcmp(argv[1], "--echo") != 0)
        return cases_run(argc, argv);
    for (int i = 2; i < argc; i++)
        printf("[%s]", argv[i]);
    printf(" %s %d", getenv("WORD"), initialised);
    return 0;
}
