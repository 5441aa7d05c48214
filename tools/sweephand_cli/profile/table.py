"""The samples as a table of functions."""

from collections import Counter

from sweephand_cli.profile.sampler import Sampler
from sweephand_cli.summary import count

# What --per divides by, as sums of counters.
UNITS = {"page": ("zero_fill_faults", "cow_faults", "swap_ins", "file_ins"),
         "fault": ("minor_faults", "major_faults")}
FEW_SAMPLES = 400  # with these, a share of 10% may be wrong by 3%


def lines(sampler: Sampler, unit: str, order: str, top: int) -> list[str]:
    """Without the kernel's counters, as after a triple fault, there are only shares."""
    kernel = sampler.stacks.total()
    samples = sampler.user + kernel + sampler.idle
    if not kernel:
        return ["profile: no sample fell in the kernel; give it a longer run"]
    units = sum(sampler.result.stats.get(counter, 0) for counter in UNITS[unit])

    def cost(part: int, whole: int) -> str:
        each = f"{part / samples * sampler.seconds * 1e6 / units:.2f}" if units else "-"
        return f"{part / whole:>8.1%}{each:>10}"

    functions = sampler.code.functions(list({place for stack in sampler.stacks for place in stack}))
    own = Counter({function: 0 for chain in functions.values() for function in chain})
    total = own.copy()
    for stack, times in sampler.stacks.items():
        own[functions[stack[0]][0]] += times
        total.update({function: times for place in stack for function in functions[place]})
    ranked = [function for function, _ in (own if order == "self" else total).most_common(top)]
    width = max(len("function"), *(len(function.name) for function in ranked))
    per_unit = f"{'us/' + unit:>10}"
    return [
        f"profile: {count(samples, 'sample')} in {sampler.seconds:.2f} s"
        + (f", for {count(units, unit)}" if units else ""),
        f"{'':8}{'share':>8}{per_unit}",
        *(f"  {name:<6}{cost(part, samples)}" for name, part in
          (("user", sampler.user), ("kernel", kernel), ("idle", sampler.idle))),
        "",
        "The kernel's time, in each function itself and in total with what it calls:",
        f"{'self':>8}{per_unit}{'total':>8}{per_unit}  {'function':<{width}}  file",
        *(f"{cost(own[function], kernel)}{cost(total[function], kernel)}  "
          f"{function.name:<{width}}  {function.file}" for function in ranked),
        *([f"Only {count(kernel, 'sample')} fell in the kernel; a longer run is more exact."]
          if kernel < FEW_SAMPLES else [])]
