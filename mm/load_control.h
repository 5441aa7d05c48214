// Load control. When the working sets do not fit, every process faults and none gets anywhere. The
// only cure is to run fewer: some are swapped out whole, and all take turns.
#pragma once

// For the timer interrupt: decides who runs. Never sleeps.
void load_control_tick(void);
// On the way to user mode: a suspended process swaps itself out here, waits, and swaps itself in.
void load_control_obey(void);
