// Replacing the current process's program.
#pragma once

#include "kernel/proc/arguments.h"

// On failure the old program is untouched, and after -ENOEXEC `*problem` says why in words.
int exec_program(const char *path, struct arguments *arguments, const char **problem);
