// The pageout daemon.
#pragma once

#include "mm/watermarks.h"

extern struct watermarks watermarks;

void pageout_start(void);
// Call when free memory has fallen: wakes the daemon if it is needed. Never sleeps.
void pageout_notice(void);
