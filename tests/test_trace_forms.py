"""The trace reader: every form gives the right references, and every doubt its line."""

import gzip

import pytest
from harness import refusal, tool

from sweephand_cli.errors import ToolError
from sweephand_cli.study import engine
from sweephand_cli.study.source import Source


@pytest.fixture
def read(tmp_path):
    def references(data, *flags):
        (tmp_path / "trace").write_bytes(data if isinstance(data, bytes) else data.encode())
        answer = engine.simulate(Source("trace", tmp_path / "trace", ("-t", *flags)), [])
        references.remarks = answer.remarks
        return " ".join(page + "w" * write for page, write in answer.string)

    return references


FORMS = [
    ("7 0 12", "7 0 12"),
    ("7,0, 12,\n", "7 0 12"),
    ("7;0\t12\n", "7 0 12"),
    ("[7, 0,\n 12]\n", "7 0 12"),
    ("(7) {0} <12>", "7 0 12"),
    ("07\n*\n00\n\n12\n", "7 0 12"),
    ("7 0 # 5\n// 6\n12#8", "7 0 12"),
    ("7w 0R 12:W", "7w 0 12w"),
    ("['a', \"B\", 'A']", "a B a"),
    ("l\ns\nr w", "l s r w"),
    ("9223372036854775807", "9223372036854775807"),
    ("0041f7a0 R\n13f5e2c0 W\n", "41f 13f5ew"),
    ("1000 r\nA000,w\n", "1 aw"),
    ("deadbeef W\n", "deadbw"),
    ("00001000 R\n00002fff W\n", "1 2w"),
    ("s 0x1fffff78 1\nl 0x20000000\n", "1ffffw 20000"),
    ("R 0x7ffd00001000\nW 0xffffffffffffffff\n", "7ffd00001 fffffffffffffw"),
    ("==9== Lackey (a tool\nI  04001100,3\n S 1ffefff8,8\n L 04222cac,4\n M 0421a4c0,4\n==9== \n",
     "4001 1ffefw 4222 421aw"),
    ("sweephand-trace 1\n# hello\n1 08048000 R\n2 08048000 W\n", "1:8048 2:8048w"),
]

DISGUISES = [
    lambda text: text.encode("utf-8-sig"),
    lambda text: text.encode("utf-16"),
    lambda text: f"\ufeff{text}".encode("utf-16-be"),
    lambda text: text.encode("utf-16-le"),
    lambda text: text.encode("utf-32"),
    lambda text: text.replace("\n", "\r\n"),
    lambda text: text.replace("\n", "\r"),
    lambda text: text.replace(" ", "\u00a0"),
    lambda text: "# données\n\n".encode("cp1252") + text.replace("\n", " \n\n").encode(),
    lambda text: gzip.compress(text[:3].encode()) + gzip.compress(text[3:].encode()),
    lambda text: gzip.compress(text.replace("\n", "\r\n").encode("utf-16")),
    lambda text: f"Exercise 3 (Müller's trace)\n{text}",
]


@pytest.mark.parametrize("text, references", FORMS)
def test_each_form_in_each_disguise(read, text, references):
    assert read(text) == references
    assert not any("title" in remark for remark in read.remarks)
    for disguise in DISGUISES:
        assert read(disguise(text)) == references, disguise(text)


@pytest.mark.parametrize("text, flags, references", [
    ("10 R\n20 W\n", "-f pages", "10 20w"),
    ("1 R 2 W 3", "-f pages", "1 2w 3"),
    ("l 10\ns 20\n", "-f pages", "10 20w"),
    ("1000 R\n2000 W\n", "-f hex", "1 2w"),
    ("4096 R\n8191 W\n", "-f decimal", "1 1w"),
    ("0x1000 0x2fff", "-f hex", "1 2"),
    ("0100, 0432, 0101, 0612", "-f decimal -p 100", "1 4 1 6"),
    ("0041f7a0 R", "-p 65536", "41"),
    ("sweephand-trace 1\n1 00003000 R\n", "-p 8192", "1:1"),
    ("0 " + "1 W " * 100, "-f pages", "0" + " 1w" * 100),
])
def test_formats_and_page_sizes(read, text, flags, references):
    assert read(text, *flags.split()) == references


@pytest.mark.parametrize("data, message", [
    ("1 2\r\n\r\n3 x\r\n", "line 3: the letter 'x' among numbers"),
    ("a b\n3\n", "line 2: the number 3 among letters"),
    ("1 2 oops 3\n4\n", "line 1: 'oops' is not a page"),
    ("1\n2\noops\n", "line 3: 'oops' is not a page"),
    ("Reference string: 7 0 1\n2 0\n", "line 1: 'Reference' is not a page"),
    ("1,2\n#DIV/0!,4\n", "line 2: #DIV/0! is a spreadsheet's error"),
    ("1 -2", "line 1: '-2' is not a page"),
    ("1.5\n2\n", "line 1: '1.5' is not a page"),
    ("1,000 2,000", "line 1: '000' may be a page or an address"),
    ("0x1000\n0x2000\n", "line 1: '0x1000' may be a page or an address"),
    ("0041f7a0\n", "line 1: '0041f7a0' may be a page or an address"),
    ("\n1 R\n2 W\n", "line 2: these may be page numbers, hex"),
    ("a r\nb w\n", "line 1: these may be"),
    ("1 R 2 W", "line 1: 'R' among numbers"),
    ("time,page\n0,7\n1,0\n2,1\n", "line 2: this looks like a table of 2 columns"),
    ("0041f7a0 R\n0041f7a0 X\n", "line 2: expected an address and then R or W"),
    ("0041f7a0 R\n0041f7", "line 2: expected an address and then R or W"),
    ("0041g7a0 R\n0041f7a0 R\n", "line 1: '0041g7a0' is not a hexadecimal address"),
    ("l 0x10\nx 0x20\n", "line 2: expected one of"),
    ("10000000000000000 R\n", "line 1: address '10000000000000000' does not fit"),
    ("9" * 30, "line 1: page '9+' is too large"),
    ("1" * 300, "line 1: a word of more than 255"),
    ("[1, 2, 3", "line 1: the brackets do not match"),
    ("sweephand-trace 2\n", "line 1: this is not version 1"),
    ("sweephand-trace 1\n1 1000\n", "line 2: expected an address space"),
    ("", "no references"),
    ("# nothing\n", "no references"),
    ("abcabc\n", "no references.*title"),
    (b"\x7fELF\x01\x01\x01\0\0", "line 1: this is not text"),
    ("1 2 3".encode("utf-16")[:-1], "middle of a character"),
    (gzip.compress(b"1 2 3\n" * 50, mtime=0)[:-9], "gzip data is cut short"),
    (gzip.compress(b"1 2 3\n" * 50, mtime=0)[:-8] + bytes(8), "gzip data is damaged"),
])
def test_doubts_and_mistakes(read, data, message):
    with pytest.raises(ToolError, match=message):
        read(data)


def test_what_is_skipped_or_assumed_is_mentioned(read):
    done = tool("sim", "--frames", 2, "--json", "-", stdin=b"\nLecture 9\na b A\n")
    assert done.stderr.decode().splitlines() == [
        "sweephand: standard input: line 2: skipped as a title: Lecture ...",
        "sweephand: standard input: a letter in upper and in lower case is taken as one page"]
    assert read("10000000 R\n") == "10000" and "taken as hexadecimal" in read.remarks[0]


def test_a_mistake_after_much_good_input_leaves_no_result():
    assert "line 200001" in refusal("sim", "--frames", 2, "--policy", "lru",
                                    stdin=b"1\n" * 200_000 + b"?\n")


def test_what_is_not_a_trace_is_refused_at_once(tmp_path):
    assert "not text" in refusal("sim", "--frames", 2, "/dev/zero")
    assert "directory" in refusal("sim", "--frames", 2, tmp_path)
    assert "no file" in refusal("sim", "--frames", 2, tmp_path / "absent")
    assert "at most" in refusal("replay", "--frames", 2, "--generate", "looping",
                                "--pages", 300_000, "--references", 300_000)
