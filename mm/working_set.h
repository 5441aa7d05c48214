// Estimating working sets: the pages that a process has touched, resident or not, in the last
// `working_set_ms` of its own running time. A process that thrashes hardly runs, so its window
// stays open until the estimate shows all that it needs.
//
// The policy and the estimate both want the accessed bit. Whichever clears it leaves a copy for the
// other: the policy in PTE_USED, and the estimate in the frame.
#pragma once

#include "kernel/lib/base.h"

struct process;

struct working_set {
    uint32_t pages;
    uint32_t last_window_pages;
    uint64_t window_began, measured_at; // in the process's own time

    // Load control's.
    bool suspended, active;
    bool is_refaulting; // it took major faults since the last survey
    bool should_swap_in;
    uint64_t since; // when it was last suspended or resumed
    uint64_t cpu_seen;
    uint32_t faults_seen;
};

// Brings `pages` up to date. Never sleeps.
void working_set_measure(struct process *process);
