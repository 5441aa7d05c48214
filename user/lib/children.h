// fork and wait for programs that have nothing to do about a failure but report it and exit.
#pragma once

#include <sys/types.h>

pid_t children_fork(void);
// Waits for one child, or for any if `child` is -1. It must have exited with status 0.
void children_wait(pid_t child);
