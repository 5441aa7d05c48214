// Polling: looking at a disk until its request has ended, instead of waiting for an interrupt. For
// a fast disk, halting the CPU and waking it again is a large part of a read's time. If the CPU has
// nothing else to do, it may as well look.
//
// For a slow disk it would be a waste. So a poll gives up after a few looks, and each one that
// gives up doubles the number of requests until the next try.
#pragma once

#include "drivers/ata.h"

// All zeros is a disk that has never been polled.
struct polling {
    bool is_on;       // the drive's interrupt is off
    uint32_t to_skip; // requests until the next try
    uint32_t backoff; // doubled by a poll that gives up, and halved by one that does not
};

// Call just before starting a request that the CPU will have to wait for. It may decline.
void polling_begin(struct polling *polling, struct ata_drive *drive);
// Returns when the request has ended, or when it gives up.
void polling_wait(struct polling *polling, const struct ata_drive *drive, uint32_t pause_us);
// Turns the interrupt on again. The request may have ended without one, so the caller must look.
void polling_end(struct polling *polling, struct ata_drive *drive);
