// The last resort, when memory and swap are both full.
#pragma once

#include "kernel/lib/base.h"

// Kills the largest process, which may be the caller, or waits a moment for one that is already
// dying. False if there is nobody left to kill.
bool oom_kill(void);
