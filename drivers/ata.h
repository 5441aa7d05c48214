// IDE disks, by bus-master DMA. There are two channels, each with a master drive and a slave.
//
// A drive takes one command at a time, and so does a channel. If both drives of a channel are given
// a command, the second waits here until the first has ended.
#pragma once

#include "kernel/base/lib/base.h"
#include "kernel/base/lib/list.h"

enum ata_position { PRIMARY_MASTER, PRIMARY_SLAVE, SECONDARY_MASTER, SECONDARY_SLAVE };
enum ata_result { ATA_PENDING, ATA_DONE, ATA_FAILED };

// Stores the disk's size, or 0 if there is no disk there. Its channel must be idle. `handler` gets
// the channel's interrupts while this drive is at work.
struct ata_drive *ata_open(enum ata_position position, void (*handler)(void), uint32_t *blocks);
// `transfers` lists consecutive blocks, all read or all written. It must last until they have
// ended.
void ata_start_transfer(struct ata_drive *drive, struct list *transfers);
void ata_start_flush(struct ata_drive *drive);
// For repeatable runs: waits, with interrupts off, until the channel's command has ended.
void ata_wait(struct ata_drive *drive);
// Until ata_unmute(), no command on the drive's channel ends with an interrupt. Returns false, and
// does nothing, if the other drive is at work.
bool ata_mute(struct ata_drive *drive);
void ata_unmute(struct ata_drive *drive);
// Only looks; ata_finish() is still needed.
bool ata_has_ended(const struct ata_drive *drive);
// For the interrupt handler: how did the drive's command end, if it has?
enum ata_result ata_finish(struct ata_drive *drive);
