"""Files as people save them, and files that are too large."""
import resource

import pytest

from helpers.kit import at_start_of, at_top, changed, line_of

COMMENT = "COMMENT café “quoted” – €\n"
SAVINGS = {
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "BOM": lambda text: text.encode("utf-8-sig"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "trailing spaces": lambda text: text.replace("\n", " \t \n").encode(),
    "no last newline": lambda text: text.rstrip("\n").encode(),
}
TRACE = COMMENT.replace("COMMENT", "#") + "0\n2\n4\n1\na 0 24\na 1 100\nr 0 300\nf 1\n"
CONFIG = COMMENT.replace("COMMENT", ";") + "[heap]\nalignment = 16\nheap_limit = 2 MiB\n" \
                                           "[score]\nchecker = off\n"
SOURCE = COMMENT.replace("COMMENT", "//") + changed(
    at_top("#define TWO \\\n    2"),
    at_start_of("mm_free", "*(volatile int *)(size_t)TWO = 0; /* here */"))


@pytest.mark.parametrize("saving", [*SAVINGS, "upper case"])
def test_a_trace_and_a_config(desk, saving):
    save = SAVINGS.get(saving, str.upper)
    clean = desk.check(trace=TRACE, config=CONFIG)
    saved = desk.check(trace=save(TRACE), config=save(CONFIG))
    assert (saved.status, saved.out, saved.err) == (0, clean.out, "")
    assert saved.result["traces"] == clean.result["traces"] and "mm_check" not in saved.out


@pytest.mark.parametrize("saving", SAVINGS)
def test_an_allocator_fails_on_the_same_line(desk, saving):
    saved = SAVINGS[saving](SOURCE).replace(b"\\\n \n", b"\\\n")  # That would end the macro.
    failure = desk.check(saved, trace=TRACE).failure
    assert (failure["kind"], failure["op"]) == ("crash", 3)
    assert failure["source"]["line"] == line_of(saved.decode("latin-1").replace("\t", " "),
                                                "/* here */")


@pytest.mark.parametrize("name, option", [("t.trace", "--traces"), ("c.ini", "--config"),
                                          ("seed.txt", "--seed-file"), ("t.recipe", "--traces")])
@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "cp1252"])
def test_bytes_that_would_have_to_be_understood_are_refused(desk, name, option, encoding):
    graded = desk.check(None, option, desk.write(name, "a\xa0é".encode(encoding)).name)
    assert graded.verdict == "error" and name in graded.err and "Save it as UTF-8" in graded.err


def test_extensions_may_be_in_capitals(desk):
    desk.write("all/LOAD.RECIPE", "pool p uniform 1..9\nalloc p 3\n")
    desk.write("all/NULL.SCRIPT", "a 0 8\nf 7\n")
    desk.write("all/NOTES.MD", "Not a trace.")
    graded = desk.check(None, "--traces", "all")
    assert [(trace["name"], trace["ops"]) for trace in graded.result["traces"]] == [
        ("LOAD", 3), ("NULL", 2)]
    assert graded.err == ""


def under_a_cap():
    resource.setrlimit(resource.RLIMIT_AS, (400 << 20, 400 << 20))
    resource.setrlimit(resource.RLIMIT_CPU, (5, 5))


@pytest.mark.parametrize("name, piece, times, cause", [
    ("t.trace", "f -1\n", 10_000_001, "has 10000001 requests, and the limit is 10000000"),
    ("t.trace", None, 257 << 20, "the limit for such a file is 256 MiB"),
    ("t.trace", "a", (1 << 20) + 1, "t.trace:1: the line has 1048577 bytes"),
    ("t.trace", "a 0 100000000\n", 1, "raise heap_limit"),
    ("t.recipe", "pool p uniform 1..9\nrepeat 9000000\nalloc p 1\nfree p 1 oldest\nend\n", 1,
     "10000000"),
    ("t.recipe", "pool p fixed 1 40000000..40000000\nalloc p 2\n", 1, "t.recipe, request 2: "),
    ("course.ini", "heap_limit = 5 GiB\n", 1, "to 4 GiB"),
    ("course.ini", "#\n", 1 << 20, "the limit for such a file is 1 MiB"),
    ("mm.c", "/**/\n", 1 << 20, "the limit for such a file is 4 MiB")])
def test_a_file_past_a_limit_is_refused_under_a_cap(desk, name, piece, times, cause):
    path = desk.write(name, (piece or "") * times)
    if piece is None:
        with open(path, "wb") as sparse:
            sparse.truncate(times)
    option = {"mm.c": [], "course.ini": ["--config"]}.get(name, ["--traces"])
    done = desk.mdriver(*option, name, preexec_fn=under_a_cap)
    assert done.returncode == 2 and cause in done.stderr
