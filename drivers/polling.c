#include "drivers/polling.h"

#include "kernel/base/cpu/clock.h"
#include "kernel/base/report/counters.h"

#define MOST_LOOKS      16
#define LONGEST_BACKOFF 1024

void polling_begin(struct polling *polling, struct ata_drive *drive)
{
    if (polling->to_skip > 0)
        polling->to_skip--;
    else
        polling->is_on = ata_mute(drive);
}

// A look keeps the controller from its work for a moment, so looking more often would be slower.
static void pause_for(uint32_t us)
{
    for (uint64_t end = clock_now() + us * NS_PER_US; clock_now() < end;)
        continue;
}

void polling_wait(struct polling *polling, const struct ata_drive *drive, uint32_t pause_us)
{
    counters.disk_polls++;
    for (int looks = 0; looks < MOST_LOOKS; looks++) {
        pause_for(pause_us);
        if (ata_has_ended(drive)) {
            polling->backoff /= 2;
            return;
        }
    }
    counters.disk_polls_given_up++;
    polling->to_skip = polling->backoff = MIN(2 * polling->backoff + 1, LONGEST_BACKOFF);
}

void polling_end(struct polling *polling, struct ata_drive *drive)
{
    ata_unmute(drive);
    polling->is_on = false;
}
