"""The benchmark's arithmetic and its bare kernel. Nothing here judges a speed."""

import pytest

from bench import calibration, cases, floor, verdict, versus, worth
from bench.cases import Sample
from bench.linux import SETTINGS
from bench.ours import Sweephand
from sweephand_cli import paths
from sweephand_cli.errors import ToolError


def runs(*seconds):
    return [Sample(time, 0, 0, 0, 0) for time in seconds]


def test_linux_is_taken_at_its_best_median():
    row = versus.Row(cases.PAGING[0], runs(1, 9, 2),
                     {SETTINGS[0]: runs(3, 8, 8), SETTINGS[1]: runs(7, 5, 6)})
    assert row.best_setting() == SETTINGS[1]
    assert row.speed_up() == 3


def test_requests_are_compared_with_the_fastest_setting_and_with_the_one_that_makes_fewest():
    linux = {SETTINGS[0]: [Sample(1, 100, 70, 0, 10, swap_ins=100)],
             SETTINGS[1]: [Sample(2, 400, 30, 0, 10, swap_ins=400)]}
    row = versus.Row(cases.PAGING[0], [Sample(1, 50, 15, 0, 5, swap_ins=40)], linux,
                     other_policy=Sample(1, 25, 8, 0, 2, swap_ins=15))
    assert verdict.request_ratios(row) == [0.25, 0.5, 0.5, 0.4, 0.125, 0.25, 0.25, 0.15]


def test_a_mean_is_of_all_five_patterns_and_nothing_else():
    rows = [versus.Row(case) for case in cases.PAGING + cases.GROUPS["programs"][:1]]
    assert verdict.mean_of_patterns(rows, [1, 1, 1, 1, 32, 1000]) == pytest.approx(2)
    assert verdict.mean_of_patterns(rows, [1, 1, 1, None, 32, 1000]) is None


def test_calibration_gives_linux_the_frames_that_the_program_has_on_sweephand():
    class Kernel:
        frames = 3000

        def measure(self, *_):
            misses = calibration.TOUCHES * (1 - self.frames / calibration.PAGES)
            return Sample(0, 0, 0, 0, 0, swap_ins=misses)

        def free_frames(self):
            return 20000

        def set_ballast(self, frames):
            self.frames = self.free_frames() - frames - 1500

    linux = Kernel()
    calibration.calibrate(linux, Kernel(), None)
    assert linux.frames == 3000


def test_each_trial_of_worth_changes_a_tunable_or_the_kernel():
    defined = (paths.ROOT / "mm/public/tunables.def").read_text()
    for _, settings, workload in worth.TRIALS:
        if settings == worth.NOT_INLINED:
            assert worth.machine_for(Sweephand({}), workload, settings).kernel != paths.KERNEL
            continue
        usual, changed = (worth.machine_for(Sweephand({}), workload, text).settings
                          for text in (worth.DEFAULTS, settings))
        assert changed != usual
        for name, value in changed.items() - usual.items():
            assert f"TUNABLE({name}, " in defined and f"TUNABLE({name}, {value}," not in defined


def test_a_time_counts_filling_and_needs_the_right_answer():
    output = "loop: 8 pages filled in 0.25 s, ...\nloop: 32 touches in 1.5 s, ...\n"
    assert cases.seconds_of(cases.PAGING[0], output + "loop: ok\n", None) == 1.75
    with pytest.raises(ToolError, match="right answer"):
        cases.seconds_of(cases.PAGING[0], output, None)


def test_the_bare_kernel_writes_to_its_disk(tmp_path):
    (tmp_path / "bare.img").write_bytes(b"\1" * (32 << 20))
    floor.request_seconds(tmp_path, "hdd", write=True)
    assert (tmp_path / "bare.img").read_bytes().count(0) == floor.REQUESTS["hdd"] * 4096
