"""The lab in a browser has the judge that Linux has. make test-all builds the site for these."""
import gzip
import json
import random
import re
import shutil
import tempfile

import pytest

from allocators.cross import STYLES, written_in
from allocators.mistakes import MISTAKES
from allocators.portability import DEAD_CODE, REFUSED_BY_GCC, UNSET, in_malloc
from allocators.slips import all_slips
from allocators.styles import RELIES_ON_MORE, SOUND_BUT_UNUSUAL, THREE_LISTS
from helpers.formula import parts_by_the_formula
from helpers.kit import (BUILD, COMPILERS, REFERENCE, ROOT, Desk, at_top, changed, in_parallel,
                         make, run)
from helpers.website import SITE, grade_in_chromium, node, use_the_page
from mmlab.ship.shipping import refuse_leaks

needs_site = pytest.mark.sweep


def natively(case):
    with tempfile.TemporaryDirectory() as folder:
        return Desk(folder).grade(*case, env={"CC": "gcc"})


def finding(graded):
    failure = graded.shown if graded.verdict == "fail" else graded.result["failure"]
    return failure and (failure["kind"], (failure["source"] or {}).get("line"))


def on_both(cases):
    return zip(cases, in_parallel(natively, cases.values()), grade_in_chromium(cases.values()))


@needs_site
@pytest.mark.parametrize("script", ["page", "steps", "work", "build"])
def test_the_page(desk, script):
    done = use_the_page(desk.folder, script)
    assert done.returncode == 0, done.stdout + done.stderr


@needs_site
def test_the_main_path_in_firefox(desk):
    done = use_the_page(desk.folder, "page", "--test-name-pattern=write a slip",
                        DOWNLOADS=desk.folder / "downloads",
                        FIREFOX=shutil.which("firefox-esr") or shutil.which("firefox"))
    assert done.returncode == 0 and "# pass 1\n" in done.stdout, done.stdout + done.stderr


def points_but_speed(linux):
    if linux.verdict == "rejected":
        return 0
    too_slow = (1e-9, 1e-9)
    return sum(parts_by_the_formula(ROOT / "grader/course.ini", linux.result, too_slow).values())


def earns_more_on_the_page(linux, web):
    passes_only_here = web.verdict == "pass" and linux.verdict != "pass"
    return passes_only_here or sum(web.parts.values()) > points_but_speed(linux) + 1e-6


@needs_site
def test_no_file_earns_more_on_the_page_than_with_gcc_and_most_get_the_same_report(capsys):
    sound = {**{name: written_in(name) for name in STYLES}, **{
        name: changed(*edits) for name, edits in {**SOUND_BUT_UNUSUAL, **RELIES_ON_MORE}.items()}}
    wrong = {one.name: one.source
             for one in [*MISTAKES, *random.Random(24).sample(list(all_slips()), 100)]}
    pairs = list(on_both({name: (source,) for name, source in {
        **sound, **wrong, **REFUSED_BY_GCC, **UNSET, **DEAD_CODE}.items()}))
    portable = [pair for pair in pairs if pair[0] in sound or pair[0] in wrong]
    failing = [pair for pair in portable if pair[1].verdict != "pass"]
    differing = [name for name, linux, web in failing if finding(linux) != finding(web)]
    with capsys.disabled():
        print(f"\nOf {len(pairs)} files, {len(portable)} are portable and {len(failing)} of those "
              f"fail. The kind or line differs for: {differing}")
    assert {name: (linux.parts, web.parts) for name, linux, web in pairs
            if earns_more_on_the_page(linux, web)} == {}
    assert [name for name, linux, web in portable if linux.verdict != web.verdict] == []
    assert len(differing) <= 0.05 * len(failing)


@needs_site
def test_both_judges_agree_where_the_platforms_differ_most():
    local_array = "volatile char all[1 << %d]; all[size] = 0; size += all[size];"
    libc = "#include <stdlib.h>\n#include <unistd.h>"
    sources = {
        "an undefined function": in_malloc("find_fit(size);"),
        "fopen": in_malloc('fopen("log", "w");'),
        "system": in_malloc('system("true");', libc),
        "exit": in_malloc("exit(3);", libc),
        "malloc": in_malloc("return malloc(size);", libc),
        "sbrk": in_malloc("return sbrk(24);", libc),
        "assert": in_malloc("assert(size == 0);"),
        "division": in_malloc("volatile size_t none = 0; size /= none;"),
        "a huge local": in_malloc(local_array % 24),
        "a large local": in_malloc(local_array % 22),
        "printing for ever": in_malloc('for (;;) printf("%zu %f\\n", size, 0.5);'),
        "a constructor": changed(at_top("__attribute__((constructor)) void early(void) "
                                        '{ puts(""); }')),
        "a large static": changed(at_top("char pool[4096];")),
        "the worker's own names": in_malloc("size = allocate(size);", "int heap_reset, start; "
                                            "size_t allocate(size_t n) { return n; }"),
        "a changed given": changed(("#define TAG_USED ((size_t)1)", "#define TAG_USED 4")),
        "several lists": changed(*THREE_LISTS),
    }
    pairs = list(on_both({name: (source, "--check") for name, source in sources.items()}))
    assert {name: (web.verdict, finding(web)) for name, _, web in pairs} == \
        {name: (linux.verdict, finding(linux)) for name, linux, _ in pairs}


@needs_site
def test_a_store_far_outside_the_heap_cannot_reach_the_judge():
    """The judge's memory is the first 4 GiB. An address that wrapped around would land in it."""
    heap, variable = "(size_t)mem_heap_lo()", "(size_t)&near"
    addresses = ["1024", "5 << 20", "100 << 20", f"{heap} + (1UL << 32)", f"{heap} - (1UL << 32)",
                 f"{heap} + (127 << 20)", f"{variable} + (1UL << 32)", f"(unsigned){variable}",
                 f"{variable} + (64 << 20)", f"{variable} - (9 << 20)", "-8UL"]
    stores = [f"*(volatile long *)({address}) = 0;" for address in addresses] + [
        f"memset((void *)({heap}), 0, ((size_t)1 << 32) + near);",
        "memmove((void *)(4096 + near), (void *)&near, 8 + near);",
        "memset((void *)&near, 0, -1UL - near);"]
    harmless = "*(volatile long *)&near = 0;"
    *all_stray, control = grade_in_chromium(
        [(in_malloc(store, "static volatile long near;"), "--check", "--trace", "one-block")
         for store in [*stores, harmless]])
    assert control.verdict == "pass"
    for store, graded in zip(stores, all_stray):
        assert graded.verdict == "fail" and graded.failure["op"] == 1, store
        assert graded.failure["kind"] in ("crash", "bad-access"), store

    refused, = grade_in_chromium([(in_malloc("__builtin_wasm_memory_grow(0, size);"), "--check")])
    assert refused.verdict == "error" and "cannot run in a browser" in refused.out


@needs_site
def test_a_grade_has_the_same_parts_but_speed_and_no_total():
    sources = {style: (written_in(style),) for style in list(STYLES)[:3]}
    for _, linux, web in on_both(sources):
        for name in ["correctness", "utilization", "checker"]:
            assert web.parts[name] == linux.parts[name]
        assert [one["utilization"] for one in web.result["traces"]] == \
            [one["utilization"] for one in linux.result["traces"]]
        assert (web.result["score"], web.result["max_score"]) == (None, 100)
        assert "speed" not in web.parts and "9 more points depend on it" in web.text


@needs_site
def test_the_launcher_takes_mdrivers_flags(desk):
    def launch(*words):
        return node(SITE / "mdriver.mjs", *words, cwd=desk.folder)

    desk.write("my lab/helper.h", "#define WHOLE 24\n")
    source = desk.write("my lab/mine.c", in_malloc("size = WHOLE / 3;", '#include "helper.h"'))
    desk.write("own.trace", "a 0 8\n" + "".join(f"a {key} 24\n" for key in range(1, 9)))
    done = launch("--check", "--traces", "own.trace", "--json", "out/result.json", source)
    assert done.returncode == 0, done.stdout + done.stderr
    assert json.loads((desk.folder / "out/result.json").read_text())["verdict"] == "pass"

    desk.write("mm.c", MISTAKES[0].source)
    done = launch("--check")
    command = re.search(r"see the heap:\s+node \S+ (.*)", done.stdout)[1].split()
    assert done.returncode == 1 and launch(*command, "--out", "web.html").returncode == 0
    desk.mdriver(*command, "--out", "linux.html", env={"CC": "clang"})
    # The numbers of events differ: clang 14 also records the junk that it puts into variables.
    web, linux = (re.sub(r'"time": \d+', "", (desk.folder / name).read_text())
                  for name in ["web.html", "linux.html"])
    assert web == linux

    for words in [["--debug"], ["-g"], ["--platform", "autolab"]]:
        done = launch(*words)
        assert done.returncode == 2 and "Linux" in done.stderr
    assert "cannot read none.c" in launch("none.c").stderr


@needs_site
def test_the_site_holds_no_solution_and_no_seed(desk):
    assert make("web", f"OUT={desk.folder}", "SEED=walnut tide").returncode == 0
    files = {path.name: path.read_bytes() for path in desk.folder.iterdir()}
    assert files == {path.name: path.read_bytes() for path in SITE.iterdir()}
    refuse_leaks({name: gzip.decompress(files[name]) for name in files
                  if name.endswith(".gz") and name != "llvm.core.wasm.gz"})
    refuse_leaks({"site.json": json.loads(files["site.json"])["skeleton"].encode()})
    for package in ["@codemirror/view", "@yowasp/clang", "marked", "musl", "Apache License"]:
        assert package in files["LICENSES.txt"].decode()


@needs_site
@pytest.mark.parametrize("edition, last_words", [
    ("checkpoint", "Score: "), ("advanced", "There is no total"),
    ("other-kits", "There is no total")])
def test_an_installed_kit_builds_the_site_of_an_edition(desk, edition, last_words):
    assert make("install", f"PREFIX={desk.folder}").returncode == 0
    config = desk.folder / f"share/malloclab/grader/editions/{edition}.ini"
    done = run(desk.folder / "bin/mmlab", "web", "--config", config, cwd=desk.folder, timeout=1200)
    assert done.returncode == 0, done.stderr
    rubric = run(BUILD / "mdriver", "--rubric", "--config", config).stdout
    site = json.loads((desk.folder / "site/site.json").read_text())
    assert rubric.strip() in site["pages"]["README.md"]
    assert last_words in node("site/mdriver.mjs", REFERENCE, cwd=desk.folder).stdout


@needs_site
def test_the_site_follows_a_courses_folder(desk):
    config = desk.write("lab/course.ini", "title = CS 240: <b>heaps</b>\ncheckpoint_points = 20\n")
    desk.write("lab/assignment.md", "Read [our rules](rules.txt).\n\n![The heap](img/a%20b.png)")
    desk.write("lab/rules.txt", "Work alone.")
    desk.write("lab/img/a b.png", (ROOT / "grader/docs/view.png").read_bytes())
    built = make("web", f"CONFIG={config}", f"OUT={desk.folder / 'site'}", timeout=1200)
    assert built.returncode == 0, built.stderr
    done = use_the_page(desk.folder, "course", SITE=desk.folder / "site")
    assert done.returncode == 0, done.stdout


def test_what_cannot_be_served_is_refused_with_the_reason(desk):
    out = f"OUT={desk.folder / 'site'}"
    assert "pointer_size = 4" in make("web", out, "CONFIG=grader/editions/classic.ini").stderr
    desk.write("mine/index.html", "")
    assert "an index.html of its own" in make("web", f"OUT={desk.folder / 'mine'}").stderr

    (desk.folder / "bin").mkdir()
    for program in ["cc", "gcc", "as", "ld"]:
        (desk.folder / "bin" / program).symlink_to(shutil.which(program))
    done = run("/usr/bin/python3", ROOT / "grader/mmlab/launcher.py", "web", cwd=desk.folder,
               env={"PATH": desk.folder / "bin", "XDG_CACHE_HOME": desk.folder})
    assert done.returncode == 2 and "install micromamba" in done.stderr
    assert not (desk.folder / "site").exists()


@pytest.mark.parametrize("compiler", COMPILERS)
def test_a_variable_that_is_not_set_holds_junk_on_linux_too(desk, compiler):
    failure = desk.check(UNSET["unset best"], env={"CC": compiler}).shown
    assert failure["kind"] == "crash" and failure["source"]["line"] > 0


def test_a_compiler_that_cannot_fill_variables_still_grades(desk):
    old = desk.write("bin/gcc-11", '#!/bin/sh\ncase "$*" in *auto-var-init*)\necho "error: '
                     'unrecognized option -ftrivial-auto-var-init=pattern"; exit 1;; esac\n'
                     'exec gcc "$@"\n')
    old.chmod(0o755)
    graded = desk.check(MISTAKES[0].source, env={"CC": old.name, "PATH": f"{old.parent}:/usr/bin"})
    assert graded.verdict == "fail" and graded.shown["source"]["line"] > 0


def test_the_lock_file_has_no_download_addresses():
    assert '"resolved"' not in (ROOT / "grader/platform/browser/web/package-lock.json").read_text()
