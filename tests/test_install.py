"""The installed command: built in a path with spaces, and used once that is gone."""

import shutil

from checkouts import as_another_user, call, copy_without_execute_bits

from sweephand_cli import VERSION

PROGRAM = """#include <stdio.h>
static char data[6 << 20];
int main(void)
{
    for (unsigned i = 0; i < sizeof data; i += 4096)
        ((volatile char *)data)[i] = 1;
    return puts("touched") < 0;
}
"""


def use_as_a_student(prefix, home):
    user = as_another_user(home, f"{prefix}/bin:/usr/bin:/bin")
    (home / "mine.c").write_text(PROGRAM)

    def student(*command):
        return call(*command, **user)

    assert student("sweephand", "--version") == f"sweephand {VERSION}\n"
    assert student("sweephand", "run", "--mem", "4M", "--events", "e", "mine.c") == "touched\n"
    student("sweephand", "report", "e", "-o", "e.html")
    assert "<html" in (home / "e.html").read_text()
    assert " mm/" in student("sweephand", "profile", "--mem", "4M", "--sort", "total", "mine.c")
    session = student("sweephand", "debug", "--batch", "--ex", "list kernel_main",
                      "--ex", "break main", "--ex", "continue", "mine.c")
    assert "void kernel_main(" in session and "i < sizeof data" in session, "sources are found"
    for command in ("sim", "replay"):
        assert '"faults": 3' in student("sweephand", command, "--policy", "lru", "--frames", "2",
                                        "--json", "--refs", "1 2 1 3")
    return student


def test_install_and_deb(place):
    checkout, prefix = place / "my checkout", place / "my prefix"
    copy_without_execute_bits(checkout)
    call("make", "install", f"PREFIX={prefix}", "deb", cwd=checkout, umask=0o077)
    (package,) = checkout.glob("build/*.deb")
    assert "qemu-system-x86" in call("dpkg-deb", "--field", package, "Depends")
    call("dpkg-deb", "--extract", package, place / "deb")
    shutil.rmtree(checkout)

    student = use_as_a_student(prefix, place / "first")
    assert "FAIL" not in student("sweephand", "doctor")
    student("sweephand", "course", "start", "--solved", "clock", "handout")
    assert (place / "first/handout/Makefile").exists()
    assert "Score: 10 of 10" in student("sweephand", "course", "grade", "handout",
                                        "--test", "the_clock_agrees_with_the_textbook")
    page = student("man", "--warnings", "sweephand")
    assert "--stats FILE" in page and "EXIT STATUS" in page
    use_as_a_student(place / "deb/usr", place / "second")
    assert not (place / "second/.cache/sweephand/i386").exists(), "nothing should be downloaded"
