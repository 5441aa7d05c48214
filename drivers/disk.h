// The two IDE disks, in blocks of one page.
//
// A transfer is queued, merged with the neighbours queued right after it into one request, and
// completed from the interrupt handler. The caller owns the `struct transfer`, so I/O never needs
// memory.
#pragma once

#include "kernel/lib/base.h"
#include "kernel/lib/list.h"

#define DISK_MAX_PAGES 32 // 256 sectors: all that one 28-bit ATA command can move

// In order of urgency.
enum transfer_kind {
    TRANSFER_READ,
    TRANSFER_PREFETCH,
    TRANSFER_WRITE,
    TRANSFER_KINDS
};

struct transfer {
    struct list link;
    uint32_t block;
    uint32_t physical;
    uint8_t kind;
    bool alone; // being retried without its neighbours, to find the block at fault
    void (*done)(struct transfer *transfer, bool failed); // must not sleep
};

struct disk {
    const char *name;
    uint32_t blocks; // 0 if the disk is missing

    struct ata_channel *channel;
    struct list queues[TRANSFER_KINDS];
    struct list active; // the request in progress
    uint64_t active_since;
    uint32_t overtaken; // reads started since the oldest write began to wait
    bool delayed;       // the request is chosen, but disk_delay_ms holds it
    bool flushing;
};

extern struct disk root_disk, swap_disk;

void disk_init(void);
void disk_queue(struct disk *disk, struct transfer *transfer);
// Call after queueing a batch.
void disk_start(struct disk *disk);
// Empties the drive's own write cache. Sleeps. Returns 0 or -EIO.
int disk_flush(struct disk *disk);
bool disk_any_busy(void);
void disk_tick(void);
