// The two IDE disks, in blocks of one page.
//
// A transfer is queued, merged with the neighbours queued right after it into one request, and
// completed from the interrupt handler. The caller owns the `struct transfer`, so I/O never needs
// memory.
#pragma once

#include "drivers/polling.h"
#include "kernel/base/lib/base.h"
#include "kernel/base/lib/list.h"

#define DISK_MAX_PAGES 64 // in one request

// In order of urgency. A process waits for a read. Nobody waits for a prefetch yet, and if one went
// between two writes, a hard disk would have to move its head there and back.
enum transfer_kind { TRANSFER_READ, TRANSFER_WRITE, TRANSFER_PREFETCH, TRANSFER_KINDS };

struct transfer;
// The interrupt handler calls this when a transfer has ended. It must not sleep.
typedef void transfer_done(struct transfer *transfer, bool failed);

struct transfer {
    struct list link;
    uint32_t block;
    uint32_t physical;
    uint8_t kind;
    bool alone; // being retried without its neighbours, to find the block at fault
    transfer_done *done;
};

enum disk_activity { DISK_IDLE, DISK_DELAYING, DISK_TRANSFERRING, DISK_FLUSHING };

struct disk {
    const char *name;
    uint32_t blocks; // 0 if the disk is missing
    struct ata_drive *drive;
    struct polling polling;

    struct list queues[TRANSFER_KINDS];
    uint32_t overtaken[TRANSFER_KINDS];   // requests started while each queue has been waiting
    uint64_t writes_queued, writes_ended; // writes end in the order that they were queued
    uint64_t flushes_wanted, flushes_ended;
    uint32_t writes_failed, flushes_failed;

    enum disk_activity activity;
    struct list active;         // the transfers of the request in progress
    uint64_t active_since, due; // a request that is being delayed starts at `due`
    uint32_t head;              // the block after the last request
};

extern struct disk root_disk, swap_disk;

extern struct disk_settings {
    uint32_t most_pages; // in one request
    bool reads_first;    // may reads overtake queued writes?
    uint32_t delay_ms;   // before each request, to widen races
    uint32_t poll_us;    // between two looks at a disk; 0 for no polling
} disk_settings;

// The root disk is the primary master. `swap_disk` starts as the first of the other disks.
void disk_init(void);
// For booting, if that disk has no swap header: moves on to the next. False if there is none.
bool disk_try_next_for_swap(void);
// Queues a transfer between `page` and the block that `transfer` names.
void disk_queue(struct disk *disk, struct transfer *transfer, enum transfer_kind kind, void *page,
                transfer_done *done);
// Call after queueing a batch.
void disk_start(struct disk *disk);
void disk_start_both(void);
// Sleeps until a request ends on either disk; one must be busy.
void disk_wait(void);
// The same, but a signal ends it with -ERESTARTSYS.
int disk_wait_interruptible(void);
// Sleeps until every write queued so far has ended.
void disk_wait_for_writes(struct disk *disk);
// Empties the drive's own write cache. Sleeps. Returns 0 or -EIO.
int disk_flush(struct disk *disk);
bool disk_any_busy(void);
// For the idle loop: waits for the requests that are being polled. False if there are none.
bool disk_poll(void);
// For the timer interrupt.
void disk_tick(void);
// When disk_tick() next has something to do, in a repeatable run.
uint64_t disk_next_due(void);
// For booting: reads one block and sleeps until it has come. Returns 0 or -EIO.
int disk_read_now(struct disk *disk, uint32_t block, void *page);
