#include "user/lib/children.h"

#include <err.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

pid_t children_fork(void)
{
    fflush(stdout); // or the child would print it again
    pid_t child = fork();
    if (child < 0)
        err(1, "cannot fork");
    return child;
}

void children_wait(pid_t child)
{
    int status;
    child = waitpid(child, &status, 0);
    if (child < 0)
        err(1, "cannot wait");
    if (WIFSIGNALED(status))
        errx(1, "process %d was killed by signal %d", child, WTERMSIG(status));
    if (WEXITSTATUS(status) != 0)
        errx(1, "process %d failed", child);
}
