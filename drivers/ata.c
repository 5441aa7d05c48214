#include "drivers/ata.h"

#include "drivers/disk.h"
#include "drivers/pci.h"
#include "drivers/pic.h"
#include "kernel/base/cpu/layout.h"
#include "kernel/base/cpu/x86.h"

enum { INTEL = 0x8086, PIIX3_IDE = 0x7010, BUS_MASTER_BAR = 4, SECTORS_PER_BLOCK = 8 };

// The drive's registers, and what goes in them.
enum {
    DATA,
    ERROR,
    SECTOR_COUNT,
    LBA_LOW,
    LBA_MIDDLE,
    LBA_HIGH,
    DEVICE,
    COMMAND,
    STATUS = COMMAND
};
enum { READ_DMA = 0xC8, WRITE_DMA = 0xCA, FLUSH_CACHE = 0xE7, IDENTIFY = 0xEC };
enum { LONG_READ_DMA = 0x25, LONG_WRITE_DMA = 0x35, MOST_SHORT_SECTORS = 256 };
enum { MASTER_LBA = 0xE0, SLAVE_LBA = 0xF0 };
enum { FAILED = 0x01, HAS_DATA = 0x08, DRIVE_FAULT = 0x20, BUSY = 0x80, FLOATING_BUS = 0xFF };
enum { AT_WORK = BUSY | HAS_DATA };
enum { INTERRUPTS_ON = 0x00, INTERRUPTS_OFF = 0x02 }; // for the control port
enum { IDENTITY_WORDS = 256, TOTAL_SECTORS = 60, DMA_MODES = 63, COMMAND_SETS = 83 };
enum { ANY_DMA_MODE = 0x07, HAS_LONG_COMMANDS = 0x400 };

// The DMA engine's.
enum { DMA_COMMAND = 0, DMA_STATUS = 2, DMA_TABLE = 4 };
enum { DMA_START = 0x01, DMA_TO_MEMORY = 0x08, DMA_ERROR = 0x02, DMA_INTERRUPT = 0x04 };
enum { LAST_PIECE = 0x8000 };

struct dma_piece {
    uint32_t physical;
    uint16_t bytes, flags;
};

struct ata_channel {
    // Neither the table nor a piece may cross a 64 KiB boundary; alignment sees to both.
    struct dma_piece table[DISK_MAX_PAGES] __attribute__((aligned(8 * DISK_MAX_PAGES)));
    uint16_t ports, control, irq, dma;
    struct ata_drive *working, *waiting; // either may be null
};

struct ata_drive {
    struct ata_channel *channel;
    uint8_t select; // for the DEVICE register
    void (*handler)(void);
    struct list *transfers; // of its latest command; null for a flush
};

static struct ata_channel channels[2] = {
    {.ports = 0x1F0, .control = 0x3F6, .irq = 14},
    {.ports = 0x170, .control = 0x376, .irq = 15},
};

static struct ata_drive drives[] = {
    [PRIMARY_MASTER] = {.channel = &channels[0], .select = MASTER_LBA},
    [PRIMARY_SLAVE] = {.channel = &channels[0], .select = SLAVE_LBA},
    [SECONDARY_MASTER] = {.channel = &channels[1], .select = MASTER_LBA},
    [SECONDARY_SLAVE] = {.channel = &channels[1], .select = SLAVE_LBA},
};

static uint8_t wait_until_ready(const struct ata_channel *channel)
{
    for (int i = 0; i < 4; i++) // the status is stale for 400 ns after a command
        in8(channel->control);
    uint8_t status;
    do
        status = in8(channel->ports + STATUS);
    while (status != FLOATING_BUS && (status & BUSY));
    return status;
}

static uint32_t identify_blocks(const struct ata_drive *drive)
{
    const struct ata_channel *channel = drive->channel;
    out8(channel->ports + DEVICE, drive->select);
    wait_until_ready(channel);
    out8(channel->ports + COMMAND, IDENTIFY);
    if ((wait_until_ready(channel) & (HAS_DATA | FAILED)) != HAS_DATA)
        return 0; // nothing there, or a CD drive

    uint16_t words[IDENTITY_WORDS];
    for (int i = 0; i < IDENTITY_WORDS; i++)
        words[i] = in16(channel->ports + DATA);
    // Word 49 has a bit for DMA too, but v86 leaves it clear.
    if (!(words[COMMAND_SETS] & HAS_LONG_COMMANDS) || !(words[DMA_MODES] & ANY_DMA_MODE))
        return 0;
    return ((uint32_t)words[TOTAL_SECTORS + 1] << 16 | words[TOTAL_SECTORS]) / SECTORS_PER_BLOCK;
}

static void primary_interrupt(void)
{
    if (channels[0].working)
        channels[0].working->handler();
}

static void secondary_interrupt(void)
{
    if (channels[1].working)
        channels[1].working->handler();
}

static void open_channel(struct ata_channel *channel)
{
    uint32_t controller = pci_find(INTEL, PIIX3_IDE);
    if (!controller)
        fatal("no IDE controller; use QEMU's `pc` machine");
    bool is_primary = channel == &channels[0];
    channel->dma = pci_enable(controller, BUS_MASTER_BAR) + (is_primary ? 0 : 8);
    out8(channel->control, INTERRUPTS_ON);
    pic_attach(channel->irq, is_primary ? primary_interrupt : secondary_interrupt);
}

struct ata_drive *ata_open(enum ata_position position, void (*handler)(void), uint32_t *blocks)
{
    struct ata_drive *drive = &drives[position];
    if (!drive->channel->dma)
        open_channel(drive->channel);
    drive->handler = handler;
    *blocks = identify_blocks(drive);
    out8(drive->channel->dma + DMA_STATUS, DMA_ERROR | DMA_INTERRUPT);
    return drive;
}

// Takes the low byte of `count`, and the low three of `sector`.
static void send_range(const struct ata_channel *channel, uint32_t count, uint32_t sector)
{
    out8(channel->ports + SECTOR_COUNT, count & 0xFF);
    out8(channel->ports + LBA_LOW, sector & 0xFF);
    out8(channel->ports + LBA_MIDDLE, sector >> 8 & 0xFF);
    out8(channel->ports + LBA_HIGH, sector >> 16 & 0xFF);
}

// A long (48-bit) command fills each register twice, with the high byte first.
static void send_command(const struct ata_drive *drive, bool write, uint32_t sector, uint32_t count)
{
    const struct ata_channel *channel = drive->channel;
    if (count > MOST_SHORT_SECTORS) {
        out8(channel->ports + DEVICE, drive->select);
        send_range(channel, count >> 8, sector >> 24);
        send_range(channel, count, sector);
        out8(channel->ports + COMMAND, write ? LONG_WRITE_DMA : LONG_READ_DMA);
    } else {
        out8(channel->ports + DEVICE, drive->select | sector >> 24);
        send_range(channel, count, sector); // a count of 0 means 256
        out8(channel->ports + COMMAND, write ? WRITE_DMA : READ_DMA);
    }
}

static void send_transfer(const struct ata_drive *drive)
{
    struct ata_channel *channel = drive->channel;
    struct list *transfers = drive->transfers;
    uint32_t pages = 0;
    list_for_each (transfer, transfers, struct transfer, link)
        channel->table[pages++] = (struct dma_piece){transfer->physical, PAGE_SIZE, 0};
    ASSERT(pages > 0 && pages <= DISK_MAX_PAGES);
    channel->table[pages - 1].flags = LAST_PIECE;

    const struct transfer *first = list_first(transfers, struct transfer, link);
    bool write = first->kind == TRANSFER_WRITE;
    uint8_t direction = write ? 0 : DMA_TO_MEMORY;
    out32(channel->dma + DMA_TABLE, physical_address(channel->table));
    out8(channel->dma + DMA_COMMAND, direction);
    send_command(drive, write, first->block * SECTORS_PER_BLOCK, pages * SECTORS_PER_BLOCK);
    out8(channel->dma + DMA_COMMAND, direction | DMA_START);
}

static void start_command(struct ata_drive *drive)
{
    struct ata_channel *channel = drive->channel;
    if (channel->working) {
        channel->waiting = drive;
        return;
    }
    channel->working = drive;
    channel->waiting = NULL;
    if (drive->transfers) {
        send_transfer(drive);
    } else {
        out8(channel->ports + DEVICE, drive->select);
        out8(channel->ports + COMMAND, FLUSH_CACHE);
    }
}

void ata_start_transfer(struct ata_drive *drive, struct list *transfers)
{
    drive->transfers = transfers;
    start_command(drive);
}

void ata_start_flush(struct ata_drive *drive)
{
    drive->transfers = NULL;
    start_command(drive);
}

void ata_wait(struct ata_drive *drive)
{
    const struct ata_channel *channel = drive->channel;
    // A real controller would abandon the transfer. QEMU completes it before this write returns,
    // which costs the host much less than our spinning would. So the loop is left only flushes.
    out8(channel->dma + DMA_COMMAND, 0);
    while (!(in8(channel->dma + DMA_STATUS) & DMA_INTERRUPT))
        __builtin_ia32_pause();
}

bool ata_mute(struct ata_drive *drive)
{
    if (drive->channel->working)
        return false;
    out8(drive->channel->control, INTERRUPTS_OFF);
    return true;
}

void ata_unmute(struct ata_drive *drive)
{
    out8(drive->channel->control, INTERRUPTS_ON);
}

bool ata_has_ended(const struct ata_drive *drive)
{
    return !(in8(drive->channel->control) & AT_WORK); // that port gives the status too
}

enum ata_result ata_finish(struct ata_drive *drive)
{
    struct ata_channel *channel = drive->channel;
    if (channel->working != drive)
        return ATA_PENDING;
    uint8_t status = in8(channel->ports + STATUS); // reading it lowers the line
    if (status & AT_WORK)
        return ATA_PENDING;
    uint8_t dma_status = in8(channel->dma + DMA_STATUS);
    out8(channel->dma + DMA_COMMAND, 0);
    out8(channel->dma + DMA_STATUS, DMA_ERROR | DMA_INTERRUPT); // writing them clears them
    channel->working = NULL;
    if (channel->waiting)
        start_command(channel->waiting);
    return (dma_status & DMA_ERROR) || (status & (FAILED | DRIVE_FAULT)) ? ATA_FAILED : ATA_DONE;
}
