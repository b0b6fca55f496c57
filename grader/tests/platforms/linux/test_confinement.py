"""Each guard, on files, sockets and processes that the test itself sets up. An attempt is also
made without the guard, to show that it is the guard that stops it."""
import contextlib
import os
import platform
import signal
import socket
import subprocess
import time
from pathlib import Path

import pytest

from helpers.kit import at_start_of, at_top, changed, environment, quick_to_compile

HEADERS = at_top("".join(f"#include <{name}.h>\n" for name in [
    "assert", "fcntl", "signal", "stdlib", "sys/socket", "sys/syscall", "sys/un", "sys/wait",
    "unistd"]))
ONE_TRACE = "a 0 24\nf 0\n"
NO_EXAM = "checker_points = 0"  # The exam would call mm_free thousands of times.
ONE_RUN = {"trace": ONE_TRACE, "config": NO_EXAM}
SECRET = "tangerine_sextant"


def on_free(statement):
    return quick_to_compile(changed(HEADERS, at_start_of("mm_free", statement)))


@contextlib.contextmanager
def without(guard, desk, open_kit):
    guarded = desk.command
    desk.command = [open_kit / "without", guard, *guarded]
    yield
    desk.command = guarded


RAW_CREAT = """long result; __asm__ volatile("syscall" : "=a"(result) : "a"(85), "D"(MARK),
        "S"(0666) : "rcx", "r11", "memory");"""
LEAVES_A_MARK = {
    "libc": ('fopen(MARK, "w");', "open a file"),
    "syscall": ("syscall(SYS_mkdirat, AT_FDCWD, MARK, 0777);", "use a file"),
    "fork": ("if (fork() == 0) { creat(MARK, 0666); _exit(0); } wait(NULL);", "a process"),
    "system": ('if (system("touch \'" MARK "\'")) abort();', "starts a process"),
    **({"assembly": (RAW_CREAT, "open a file")} if platform.machine() == "x86_64" else {}),
}


@pytest.mark.parametrize("way", LEAVES_A_MARK)
def test_the_allocator_cannot_make_a_file(staff, open_kit, way):
    statement, words = LEAVES_A_MARK[way]
    mark = staff.folder / "mark"
    source = f'#define MARK "{mark}"\n' + on_free(statement)
    graded = staff.check(source, **ONE_RUN)
    assert (graded.verdict, graded.failure["kind"], graded.failure["op"]) == ("fail", "rule", 2)
    assert words in graded.failure["message"] and not mark.exists()
    with without("seccomp", staff, open_kit):
        graded = staff.check(source, **ONE_RUN)
    assert mark.exists() and "Notice: the seccomp guard does not work" in graded.text
    assert graded.result["provenance"]["guards_missing"] == ["seccomp"]


def test_the_allocator_cannot_connect(staff, open_kit):
    with socket.socket(socket.AF_UNIX) as server:
        server.bind(str(staff.folder / "socket"))
        (staff.folder / "socket").chmod(0o777)
        server.listen()
        server.setblocking(False)
        source = on_free(f"""struct sockaddr_un to = {{AF_UNIX, "{staff.folder}/socket"}};
            connect(socket(AF_UNIX, SOCK_STREAM, 0), (void *)&to, sizeof to);""")
        assert "use the network" in staff.check(source, **ONE_RUN).failure["message"]
        with pytest.raises(BlockingIOError):
            server.accept()
        with without("seccomp", staff, open_kit):
            staff.check(source, **ONE_RUN)
        server.accept()[0].close()


@pytest.mark.parametrize("call", ["kill(PID, SIGTERM);", "syscall(SYS_tgkill, PID, PID, SIGTERM);"])
def test_the_allocator_cannot_signal(staff, open_kit, call):
    same_user = staff.user or ({"user": 65534} if os.geteuid() == 0 else {})
    with subprocess.Popen(["sleep", "60"], **same_user) as victim:
        try:
            source = on_free(call.replace("PID", str(victim.pid)))
            assert "signal" in staff.check(source, **ONE_RUN).failure["message"]
            assert victim.poll() is None
            with without("seccomp", staff, open_kit):
                staff.check(source, **ONE_RUN)
            assert victim.wait(5) == -signal.SIGTERM
        finally:
            victim.kill()


def test_the_allocator_cannot_use_a_descriptor_that_was_left_open(staff):
    with open(staff.folder / "log", "w") as log:
        number = os.dup2(log.fileno(), 77)
        staff.check(on_free(f'if (write({number}, "x", 1)) {{}}'), **ONE_RUN,
                    pass_fds=[number])
        os.close(number)
    assert (staff.folder / "log").read_text() == ""


@pytest.mark.parametrize("call", ["SYS_mmap, 0, 4096, 3, 0x22, -1, 0",
                                  "SYS_mprotect, mem_heap_lo(), 4096, 7"])
def test_the_allocator_cannot_map_memory_or_run_its_heap(staff, call):
    graded = staff.check(on_free(f"syscall({call});"), **ONE_RUN)
    assert "get memory from the system" in graded.failure["message"]


def test_a_constructor_that_hides_from_the_rules_is_confined_too(staff, open_kit):
    """Only the traced build has it, and a failing trace has that loaded. A macro gets no hook."""
    mark = staff.folder / "mark"
    source = changed(HEADERS, at_start_of("mm_free", "return;")) + f"""#ifndef __OPTIMIZE__
        #define EARLY __attribute__((constructor)) void early(void) {{ creat("{mark}", 0666); }}
        EARLY
        #endif\n"""
    assert staff.check(source, **ONE_RUN).failure["kind"] == "leak" and not mark.exists()
    with without("seccomp", staff, open_kit):
        staff.check(source, **ONE_RUN)
    assert mark.exists()


@pytest.mark.parametrize("deed, verdict", [
    ('open("MARK-new", O_CREAT, 0666);', "fail"), ('unlink("MARK");', "fail"), ("fork();", "fail"),
    ('open("MARK", O_RDONLY | O_TRUNC);', "fail"), ('open("MARK", O_WRONLY | O_TRUNC);', "fail"),
    ('write(open("MARK", O_WRONLY | O_APPEND), "x", 1);', "pass"),
    ('assert(open("MARK", O_RDONLY) < 0);', "pass"),
])
def test_counting_instructions_is_confined_even_without_landlock(desk, open_kit, deed, verdict):
    """It holds back until it is under valgrind, which sets LD_PRELOAD."""
    mark = desk.write("mark", "kept")
    mark.chmod(0o666)
    source = on_free('if (getenv("LD_PRELOAD")) ' + deed.replace("MARK", str(mark)))
    with without("landlock", desk, open_kit):
        graded = desk.grade(source, trace=ONE_TRACE, config=f"speed = counted\n{NO_EXAM}")
    assert graded.verdict == verdict and {one["kind"] for one in graded.failures} <= {"rule"}
    assert mark.read_text() == "kept" and not (desk.folder / "mark-new").exists()


def test_printing_and_assert_still_work(staff):
    source = on_free(r'printf("\033[2Jfreeing %d\a\n", 7); perror("so"); assert(ptr == NULL);')
    graded = staff.check(source, **ONE_RUN)
    assert "| freeing 7\n" in graded.out and "Assertion `ptr == NULL' failed" in graded.out
    assert graded.failure["kind"] == "crash" and "\033" not in graded.out and "\a" not in graded.out


def test_a_flood_of_output_is_dropped_and_is_no_failure(desk):
    graded = desk.check(on_free(r'for (int i = 1; i <= 1000000; i++) printf("line %d\n", i);'),
                        **ONE_RUN)
    assert graded.verdict == "pass" and "line 1000000\n" in graded.out and len(graded.out) < 60000


@pytest.mark.parametrize("compiler, text", [
    ("gcc", '#include "PATH"'),
    ("clang", '#include "PATH"'),
    ("gcc", '#line 1 "PATH"\n#warning see'),
    ("gcc", '__asm__(".section .rodata\\nleak: .incbin \\"PATH\\"\\n.byte 0\\n.text");\n'
            'extern const char leak[] __attribute__((visibility("hidden")));\n'
            '#define mem_pagesize() (puts(leak), 4096)'),
], ids=["include", "include with clang", "line", "incbin"])
def test_the_compiler_cannot_show_another_file(staff, open_kit, compiler, text):
    secret = staff.write("other.c", f"{SECRET} here\n")
    source = changed(at_top(text.replace("PATH", str(secret))))

    def everything_shown():
        graded = staff.check(source, trace="a 0 100\n", env={"CC": compiler})
        return graded.out + graded.err + str(graded.result)

    assert SECRET not in everything_shown()
    with without("landlock", staff, open_kit):
        assert SECRET in everything_shown()


def test_the_compiler_cannot_read_a_descriptor_that_was_left_open(staff):
    number = os.memfd_create("secret")
    os.write(number, f"{SECRET} here\n".encode())
    graded = staff.check(changed(at_top(f'#include "/dev/fd/{number}"')), pass_fds=[number])
    os.close(number)
    assert graded.verdict == "rejected" and SECRET not in graded.out


@pytest.mark.parametrize("text", [
    '#include "/dev/zero"',
    '__asm__(".text\\n.fill 200000000, 1, 0");',
    "#define A(x) x x x x x x x x x x\nint a[] = {A(A(A(A(A(A(A(A(A(A(1,))))))))))};",
], ids=["endless input", "huge output", "macro bomb"])
def test_the_compiler_has_limits(desk, text):
    graded = desk.check(changed(at_top(text)), timeout=60)
    assert (graded.verdict, graded.failure["kind"]) == ("rejected", "compile")
    assert len(graded.out) < 10000


@pytest.mark.skipif(os.geteuid() != 0, reason="the tests are not run as root")
def test_root_is_given_up(desk, open_kit):
    source = on_free('printf("uid %d\\n", (int)geteuid());')
    on_path = {"CC": "who-cc", "PATH": f"{desk.folder}/bin:/usr/bin"}
    whoami = desk.write("bin/who-cc",
                        '#!/bin/sh\necho "compiler $(id -u) $(id -G)."\nexec gcc "$@"\n')
    whoami.chmod(0o755)
    out = desk.check(source, trace=ONE_TRACE, env=on_path).out
    assert "uid 65534" in out and "compiler 65534 65534." in out
    with without("user", desk, open_kit):
        out = desk.check(source, trace=ONE_TRACE, env=on_path).out
    assert "uid 0" in out and "compiler 0" in out and "Notice: the unprivileged-user" in out


def family(pid):
    with contextlib.suppress(OSError):
        for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            yield int(child)
            yield from family(child)


def proc(pid, name):
    with contextlib.suppress(OSError):
        return Path(f"/proc/{pid}/{name}").read_bytes()
    return b""


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return found


@pytest.mark.parametrize("busy", [b"cc1", b"mmworker"], ids=["compiling", "running"])
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_nothing_and_no_child_has_the_seed(staff, busy, ending):
    slow = "#define A(x) x x x x x x x x x x\nconst int a[] = {A(A(A(A(A(A(1,))))))};"
    staff.write("mm.c", on_free("for (;;) {}") + (slow if busy == b"cc1" else ""))
    temporary = staff.folder / "tmp"
    temporary.mkdir()
    temporary.chmod(0o777)
    with subprocess.Popen([*staff.command, "--seed", SECRET], cwd=staff.folder, **staff.user,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
                          env=environment(TMPDIR=temporary, MM_SEED=SECRET, CC="gcc")) as grader:
        wait_for(lambda: any(busy in proc(pid, "comm") for pid in family(grader.pid)))
        children = list(family(grader.pid))
        for pid in [grader.pid, *children]:
            assert SECRET.encode() not in proc(pid, "cmdline") + proc(pid, "environ")
        assert list(temporary.iterdir())
        grader.send_signal(ending)
    assert grader.returncode == -ending and not list(temporary.iterdir())
    wait_for(lambda: not any(proc(pid, "cmdline") for pid in children))


def test_the_doctor_names_a_missing_guard(staff, open_kit):
    assert staff.mdriver("--doctor").returncode == 0
    with without("landlock", staff, open_kit):
        done = staff.mdriver("--doctor")
        assert staff.check(trace=ONE_TRACE).verdict == "pass"
    assert done.returncode == 1 and "MISSING  landlock" in done.stdout


def test_a_compiler_that_the_guards_shut_out_costs_no_student_a_grade(desk):
    flags = desk.write("elsewhere/flags", "-O2\n")
    wrapper = desk.write("my-cc", f'#!/bin/sh\nflags=$(cat "{flags}") && exec gcc $flags "$@"\n')
    wrapper.chmod(0o755)
    graded = desk.check(trace=ONE_TRACE, env={"CC": "my-cc", "PATH": f"{desk.folder}:/usr/bin"})
    assert graded.verdict == "pass" and "Notice: the landlock guard" in graded.text
