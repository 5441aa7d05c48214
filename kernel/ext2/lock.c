// The file system's one lock.
//
// Whoever must free memory may be waiting for it, an exiting process for one. So its holder draws
// on a reserve of frames rather than wait for them in turn.
#include "kernel/ext2/internal.h"
#include "kernel/proc/process.h"
#include "kernel/proc/sched.h"

static struct mutex lock;

void ext2_lock(void)
{
    mutex_lock(&lock);
    current->may_use_reserve = true;
}

void ext2_unlock(void)
{
    current->may_use_reserve = lock.depth > 1;
    mutex_unlock(&lock);
}
