#include "drivers/disk.h"

#include "drivers/ata.h"
#include "drivers/disk_model.h"
#include "drivers/repeatable.h"
#include "kernel/base/cpu/clock.h"
#include "kernel/base/cpu/layout.h"
#include "kernel/base/report/counters.h"
#include "kernel/base/report/events.h"
#include "kernel/base/sched/process.h"
#include "kernel/base/sched/sched.h"

#define MOST_OVERTAKING 8

struct disk root_disk = {.name = "root"}, swap_disk = {.name = "swap"};
struct disk_settings disk_settings = {.most_pages = DISK_MAX_PAGES};
static char request_ended; // a channel to sleep on

static struct transfer *first_of(struct list *transfers)
{
    return list_first(transfers, struct transfer, link);
}

// Takes the most urgent queue, unless another has been overtaken too often. Null if all are empty.
static struct list *choose_queue(struct disk *disk)
{
    struct list *writes = &disk->queues[TRANSFER_WRITE];
    if (!disk_settings.reads_first && !list_empty(writes))
        return writes;
    int chosen = TRANSFER_KINDS;
    for (int kind = 0; kind < TRANSFER_KINDS; kind++) {
        if (list_empty(&disk->queues[kind]))
            continue;
        if (disk->overtaken[kind]++ >= MOST_OVERTAKING || chosen == TRANSFER_KINDS)
            chosen = kind;
    }
    if (chosen == TRANSFER_KINDS)
        return NULL;
    disk->overtaken[chosen] = 0;
    counters.reads_ahead_of_writes += chosen != TRANSFER_WRITE && !list_empty(writes);
    return &disk->queues[chosen];
}

// Returns how many pages it has.
static uint32_t gather_request(struct disk *disk, struct list *queue)
{
    const struct transfer *first = first_of(queue);
    uint32_t most = first->alone ? 1 : disk_settings.most_pages, pages = 0;
    list_for_each (transfer, queue, struct transfer, link) {
        if (pages == most || transfer->block != first->block + pages)
            break;
        list_remove(&transfer->link);
        list_append(&disk->active, &transfer->link);
        pages++;
    }

    bool is_swap = disk == &swap_disk;
    if (first->kind == TRANSFER_WRITE) {
        counters.disk_writes++;
        counters.swap_writes += is_swap;
    } else {
        counters.disk_reads++;
        counters.swap_reads += is_swap;
    }
    return pages;
}

// A repeatable run spends all of a request's time in a delay, and then moves the data in no time.
static uint64_t delay_for(struct disk *disk, uint32_t block, uint32_t pages)
{
    uint32_t distance = MAX(block, disk->head) - MIN(block, disk->head);
    disk->head = block + pages;
    uint64_t modelled = repeatable ? repeatable_jitter(disk_model_time(distance, pages)) : 0;
    return modelled + disk_settings.delay_ms * NS_PER_MS;
}

static void begin_transfer(struct disk *disk)
{
    disk->activity = DISK_TRANSFERRING;
    ata_start_transfer(disk->drive, &disk->active);
}

void disk_queue(struct disk *disk, struct transfer *transfer, enum transfer_kind kind, void *page,
                transfer_done *done)
{
    ASSERT(transfer->block < disk->blocks);
    transfer->kind = kind;
    transfer->physical = physical_address(page);
    transfer->done = done;
    transfer->alone = false;
    current->usage.pages_read += kind != TRANSFER_WRITE;
    disk->writes_queued += transfer->kind == TRANSFER_WRITE;
    list_append(&disk->queues[transfer->kind], &transfer->link);
}

static void start_next(struct disk *disk)
{
    if (disk->activity != DISK_IDLE)
        return;
    if (disk->flushes_ended < disk->flushes_wanted) {
        disk->activity = DISK_FLUSHING;
        ata_start_flush(disk->drive);
        repeatable_set_timer();
        return;
    }
    struct list *queue = choose_queue(disk);
    if (!queue)
        return;
    uint32_t pages = gather_request(disk, queue);
    disk->active_since = clock_now();
    disk->due = disk->active_since + delay_for(disk, first_of(&disk->active)->block, pages);
    if (disk->due > disk->active_since)
        disk->activity = DISK_DELAYING;
    else
        begin_transfer(disk);
    repeatable_set_timer();
}

// Whoever queues a read is about to sleep until it has ended, and then the idle loop can poll.
static bool is_worth_polling(const struct disk *disk)
{
    return disk_settings.poll_us && !disk_settings.delay_ms && !repeatable &&
           disk->activity == DISK_IDLE && !list_empty(&disk->queues[TRANSFER_READ]) &&
           !sched_others_can_run();
}

void disk_start(struct disk *disk)
{
    if (is_worth_polling(disk))
        polling_begin(&disk->polling, disk->drive);
    start_next(disk);
}

// One bad block fails its whole request. Its innocent neighbours deserve another try.
static void requeue_one_by_one(struct disk *disk)
{
    struct list *rest = disk->queues[first_of(&disk->active)->kind].next;
    list_for_each (transfer, &disk->active, struct transfer, link) {
        transfer->alone = true;
        list_remove(&transfer->link);
        list_append(rest, &transfer->link);
    }
}

static void end_request(struct disk *disk, bool failed)
{
    const struct transfer *first = first_of(&disk->active);
    uint32_t pages =
        container_of(disk->active.prev, struct transfer, link)->block - first->block + 1;
    bool write = first->kind == TRANSFER_WRITE;
    uint32_t duration = saturate_32(clock_now() - disk->active_since);
    counters.disk_busy_us += (duration + 500) / 1000;
    EVENT(EVENT_DISK, write ? DISK_WRITE : DISK_READ, 0, disk == &swap_disk, first->block, pages,
          duration, failed);

    if (failed && pages > 1) {
        requeue_one_by_one(disk);
        return;
    }
    counters.disk_errors += failed;
    disk->writes_failed += failed && write;
    disk->writes_ended += write ? pages : 0;
    list_for_each (transfer, &disk->active, struct transfer, link) {
        list_remove(&transfer->link);
        transfer->done(transfer, failed);
    }
}

// Ends the request, if the drive has. A poll takes the place of the interrupt, and calls this too.
static void disk_interrupt(struct disk *disk)
{
    if (disk->polling.is_on)
        polling_end(&disk->polling, disk->drive);
    enum ata_result result = ata_finish(disk->drive);
    if (result == ATA_PENDING)
        return;
    if (disk->activity == DISK_TRANSFERRING) {
        end_request(disk, result == ATA_FAILED);
    } else if (disk->activity == DISK_FLUSHING) {
        disk->flushes_ended++;
        disk->flushes_failed += result == ATA_FAILED;
    } else {
        return;
    }
    disk->activity = DISK_IDLE;
    start_next(disk);
    wakeup(&request_ended);
}

static bool poll_if_due(struct disk *disk)
{
    if (!disk->polling.is_on)
        return false;
    polling_wait(&disk->polling, disk->drive, disk_settings.poll_us);
    disk_interrupt(disk);
    return true;
}

bool disk_poll(void)
{
    return poll_if_due(&swap_disk) || poll_if_due(&root_disk);
}

static void root_interrupt(void)
{
    disk_interrupt(&root_disk);
}

static void swap_interrupt(void)
{
    disk_interrupt(&swap_disk);
}

bool disk_try_next_for_swap(void)
{
    // On the secondary channel, swap can work at the same time as the root disk.
    static const enum ata_position places[] = {SECONDARY_MASTER, SECONDARY_SLAVE, PRIMARY_SLAVE};
    static size_t tried;
    swap_disk.blocks = 0;
    while (!swap_disk.blocks && tried < COUNT_OF(places))
        swap_disk.drive = ata_open(places[tried++], swap_interrupt, &swap_disk.blocks);
    return swap_disk.blocks != 0;
}

static void prepare(struct disk *disk)
{
    for (int kind = 0; kind < TRANSFER_KINDS; kind++)
        list_init(&disk->queues[kind]);
    list_init(&disk->active);
    log_line("boot: %s disk: %u blocks", disk->name, disk->blocks);
}

void disk_init(void)
{
    root_disk.drive = ata_open(PRIMARY_MASTER, root_interrupt, &root_disk.blocks);
    disk_try_next_for_swap();
    prepare(&root_disk);
    prepare(&swap_disk);
}

void disk_wait(void)
{
    ASSERT(disk_any_busy());
    sleep_on(&request_ended);
}

int disk_wait_interruptible(void)
{
    return sleep_interruptible(&request_ended, NO_DEADLINE);
}

void disk_wait_for_writes(struct disk *disk)
{
    disk_start(disk);
    for (uint64_t last = disk->writes_queued; disk->writes_ended < last;)
        disk_wait();
}

int disk_flush(struct disk *disk)
{
    uint32_t failed_before = disk->flushes_failed;
    uint64_t ticket = ++disk->flushes_wanted;
    disk_start(disk);
    while (disk->flushes_ended < ticket)
        disk_wait();
    return disk->flushes_failed == failed_before ? 0 : -EIO;
}

void disk_start_both(void)
{
    disk_start(&root_disk);
    disk_start(&swap_disk);
}

bool disk_any_busy(void)
{
    return root_disk.activity != DISK_IDLE || swap_disk.activity != DISK_IDLE;
}

static void tick(struct disk *disk)
{
    if (disk->polling.is_on) // some process has woken, so the CPU did not become idle after all
        disk_interrupt(disk);
    uint64_t now = clock_now();
    if (disk->activity == DISK_IDLE || now < disk->due)
        return;
    if (disk->activity == DISK_DELAYING)
        begin_transfer(disk);
    if (repeatable) { // the disk's own interrupt is off
        ata_wait(disk->drive);
        repeatable_rewind(now);
        disk_interrupt(disk);
    } else if (disk->activity == DISK_FLUSHING) { // v86 loses the interrupt that ends a flush
        disk_interrupt(disk);
    }
}

void disk_tick(void)
{
    tick(&root_disk);
    tick(&swap_disk);
}

uint64_t disk_next_due(void)
{
    return MIN(root_disk.activity == DISK_IDLE ? NO_DEADLINE : root_disk.due,
               swap_disk.activity == DISK_IDLE ? NO_DEADLINE : swap_disk.due);
}

static int lone_read_result;

static void lone_read_ended(struct transfer *transfer, bool failed)
{
    (void)transfer;
    lone_read_result = failed ? -EIO : 0;
}

int disk_read_now(struct disk *disk, uint32_t block, void *page)
{
    static struct transfer read;
    read.block = block;
    lone_read_result = -EBUSY;
    disk_queue(disk, &read, TRANSFER_READ, page, lone_read_ended);
    disk_start(disk);
    while (lone_read_result == -EBUSY)
        disk_wait();
    return lone_read_result;
}
