#include "mm/public/tunables.h"

#include "drivers/pit.h"
#include "kernel/base/lib/format.h"
#include "kernel/base/lib/string.h"
#include "kernel/base/report/events.h"
#include "mm/heap/frames.h"
#include "mm/inspect/inspect.h"
#include "mm/setup/setup.h"

struct tunables tunables = {
#define TUNABLE(name, initial, least, most, meaning) .name = (initial),
#include "mm/public/tunables.def"
#undef TUNABLE
};

static const struct number {
    const char *name;
    uint32_t *value;
    uint32_t least, most;
} numbers[] = {
#define TUNABLE(name, initial, least, most, meaning) {#name, &tunables.name, least, most},
#include "mm/public/tunables.def"
#undef TUNABLE
};

static const char *const words[] = {"policy", "scope"};
static const char no_memory[] = "there is not enough memory for that setting";
static char complaint[200];

#define COMPLAIN(...) (format(complaint, sizeof complaint, __VA_ARGS__), complaint)

static const struct number *find_number(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        if (strcmp(numbers[i].name, name) == 0)
            return &numbers[i];
    return NULL;
}

const struct policy *tunables_find_policy(const char *name)
{
    policy_for_each (policy)
        if (strcmp((*policy)->name, name) == 0)
            return *policy;
    return NULL;
}

uint32_t tunables_quota(void)
{
    return tunables.quota ? tunables.quota : frames_limit / 2;
}

const char *tunable_name(uint32_t index)
{
    if (index < COUNT_OF(words))
        return words[index];
    index -= COUNT_OF(words);
    return index < COUNT_OF(numbers) ? numbers[index].name : NULL;
}

size_t tunable_show(const char *name, char *buffer, size_t size)
{
    const struct number *number = find_number(name);
    if (!number)
        return format(buffer, size, "%s",
                      strcmp(name, "policy") == 0 ? tunables.policy->name
                      : tunables.local_scope      ? "local"
                                                  : "global");
    const uint32_t *value = number->value;
    return format(buffer, size, "%u",
                  value == &tunables.min_free    ? watermarks.min
                  : value == &tunables.low_free  ? watermarks.low
                  : value == &tunables.high_free ? watermarks.high
                  : value == &tunables.quota     ? tunables_quota()
                                                 : *value);
}

static const char *parse_policy(const char *value)
{
    const struct policy *policy = tunables_find_policy(value);
    if (!policy)
        return COMPLAIN("there is no policy '%.*s'; `sweephand policies` lists them", 40, value);
    if (policy->needs & POLICY_NEEDS_FUTURE)
        return COMPLAIN("%s needs the future, so it cannot run a program; use it with `sweephand "
                        "replay` or `sweephand sim`",
                        value);
    tunables.policy = policy;
    return NULL;
}

const char *tunable_parse(const char *name, const char *value)
{
    if (strcmp(name, "policy") == 0)
        return parse_policy(value);
    if (strcmp(name, "scope") == 0) {
        if (strcmp(value, "local") != 0 && strcmp(value, "global") != 0)
            return COMPLAIN("scope must be global or local, not '%.*s'", 40, value);
        tunables.local_scope = strcmp(value, "local") == 0;
        return NULL;
    }
    const struct number *number = find_number(name);
    if (!number)
        return COMPLAIN("there is no tunable '%.*s'; docs/reference/tunables.md lists them", 40,
                        name);
    uint32_t parsed;
    if (!parse_number(value, &parsed) || parsed < number->least || parsed > number->most)
        return COMPLAIN("%s must be a number from %u to %u, not '%.*s'", name, number->least,
                        number->most, 40, value);
    *number->value = parsed;
    return NULL;
}

static const char *judge(struct watermarks *marks)
{
    *marks = (struct watermarks){tunables.min_free, tunables.low_free, tunables.high_free, 0};
    const char *problem = watermarks_choose(marks, frames_limit);
    if (problem)
        return COMPLAIN(
            "%s, but min_free=%u, low_free=%u and high_free=%u with %u frames; change one", problem,
            marks->min, marks->low, marks->high, frames_limit);
    if (tunables.slow_scan > tunables.fast_scan)
        return COMPLAIN("slow_scan (%u) must not be above fast_scan (%u); raise fast_scan",
                        tunables.slow_scan, tunables.fast_scan);
    if (tunables.hand_spread >= frames_limit)
        return COMPLAIN("hand_spread must be below the number of frames, %u", frames_limit);
    if (tunables_quota() < INSTRUCTION_PAGES || tunables_quota() > frames_limit)
        return COMPLAIN("quota must be from %u to the number of frames, %u", INSTRUCTION_PAGES,
                        frames_limit);
    return NULL;
}

static const char *apply_policy(void)
{
    tuned_settings =
        (struct policy_settings){tunables.seed, tunables.hand_spread, tunables.aging_bits,
                                 tunables.aging_interval, tunables.window};
    if (!global_pool)
        global_pool = pool_create(tunables.policy, frames_limit, NULL);
    if (global_pool && global_pool->policy == tunables.policy)
        return NULL;
    if (!global_pool || !pool_set_policy(global_pool, tunables.policy))
        return no_memory;
    list_for_each (space, &spaces, struct space, link)
        watch_range(space, 0, USER_END);
    return NULL;
}

const char *tunables_apply(void)
{
    struct watermarks marks;
    const char *problem = judge(&marks);
    if (problem)
        return problem;
    if (memcmp(&marks, &watermarks, sizeof marks) != 0)
        EVENT(EVENT_WATERMARKS, 0, 0, marks.min, marks.low, marks.high);
    watermarks = marks;
    daemon_settings = (struct daemon_settings){tunables.daemon, tunables.write_behind,
                                               tunables.slow_scan, tunables.fast_scan};
    disk_settings = (struct disk_settings){tunables.cluster, tunables.reads_first,
                                           tunables.disk_delay_ms, tunables.poll_us};
    pit_set_rate(tunables.timer_hz);
    problem = apply_policy();
    return problem ? problem : audit_configure() ? NULL : no_memory;
}

int tunable_change(const char *name, const char *value)
{
    struct tunables before = tunables;
    const char *problem =
        strcmp(name, "crash") == 0 ? "crash can be set only at boot" : tunable_parse(name, value);
    if (!problem)
        problem = tunables_apply();
    if (!problem) {
        pageout_notice();
        return 0;
    }
    log_line("%s", problem);
    before.fail_alloc = tunables.fail_alloc;
    tunables = before;
    tunables_apply();
    return problem == no_memory ? -ENOMEM : -EINVAL;
}
