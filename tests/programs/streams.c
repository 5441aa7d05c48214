// The guest's half of test_run.py: does one simple thing with its arguments or standard streams.
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// Copies standard input to standard output and, with every bit flipped, to standard error.
static int split(void)
{
    unsigned char buffer[3000];
    for (size_t count; (count = fread(buffer, 1, sizeof buffer, stdin)) > 0;) {
        fwrite(buffer, 1, count, stdout);
        for (size_t i = 0; i < count; i++)
            buffer[i] = ~buffer[i];
        fwrite(buffer, 1, count, stderr);
    }
    return 42;
}

static void say_caught(int number)
{
    _exit(write(1, "caught\n", 7) == 7 ? number : 1);
}

static _Noreturn int wait_for_signals(void (*handler)(int))
{
    signal(SIGINT, handler);
    signal(SIGTERM, handler);
    puts("ready");
    fflush(stdout);
    for (;;)
        pause();
}

int main(int argc, char **argv)
{
    const char *mode = argc > 1 ? argv[1] : "";
    char three[3];
    if (!strcmp(mode, "split"))
        return split();
    if (!strcmp(mode, "take-three"))
        return read(0, three, 3) != 3 || write(1, three, 3) != 3;
    if (!strcmp(mode, "catch"))
        return wait_for_signals(say_caught);
    if (!strcmp(mode, "ignore"))
        return wait_for_signals(SIG_IGN);
    if (!strcmp(mode, "wait"))
        return wait_for_signals(SIG_DFL);
    if (!strcmp(mode, "abort"))
        abort();
    for (int i = 1; i < argc; i++)
        printf("%s%c", argv[i], 0);
    printf("%s", getenv("GREETING"));
    return 0;
}
