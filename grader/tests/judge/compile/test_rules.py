"""The course's rules, as checked on the compiled object."""
import pytest

from helpers.kit import COMPILERS, at_start_of, at_top, changed

ONE_TRACE = "a 0 24\nf 0\n"


def adding(text):
    return changed(at_top("#include <assert.h>\n#include <math.h>\n#include <stdlib.h>\n" + text))


BREACHES = [
    ("char *strdup(const char *); void *f(char *s) { return strdup(s); }", "uses strdup"),
    ("void *__real_malloc(size_t); void *f(void) { return __real_malloc(8); }", "uses __real_"),
    ("#define GLUE(a, b) a##b\nvoid *sbrk(long); void *f(void) { return GLUE(sb, rk)(8); }",
     "uses sbrk"),
    ("void *__libc_calloc(size_t, size_t); void *f(void) { return __libc_calloc(1, 8); }",
     "uses __libc_calloc"),
    ("void *dlsym(void *, const char *); void *f(void) { return dlsym(0, \"mmap\"); }", "dlsym"),
    ("char table[257];", "257 bytes"),
    ("char a[200] = {1}; char b[57];", "largest variable is a"),
    ("_Thread_local char mine[300];", "mine"),
    ("__attribute__((common)) char shared[300];", "shared"),
    ('__attribute__((section(".mine"))) char tucked_away[300] = {1};', "tucked_away"),
    ('__attribute__((constructor)) static void early(void) { puts(""); }', "makes early a con"),
    ('__attribute__((destructor(200))) void late(void) { puts(""); }', "makes late a con"),
    ('void _init(void) { puts(""); }', "_init"),
    ('void *pick(void) { return 0; } void f(void) __attribute__((ifunc("pick")));', "makes f a"),
    ("size_t mem_pagesize(void) { return 64; }", "defines mem_pagesize"),
    ("int clock_gettime(int id, void *time) { return id && time; }", "defines clock_gettime"),
    ("extern char *mem_state; char *f(void) { return mem_state; }", "uses mem_state"),
]


@pytest.mark.parametrize("compiler", COMPILERS)
@pytest.mark.parametrize("text, words", BREACHES, ids=[words for _, words in BREACHES])
def test_a_breach_is_rejected_by_name(desk, compiler, text, words):
    graded = desk.grade(adding(text), env={"CC": compiler})
    assert (graded.status, graded.verdict, graded.result["score"]) == (1, "rejected", 0)
    assert graded.failure["kind"] == "rule" and words in graded.failure["message"]


@pytest.mark.parametrize("compiler", COMPILERS)
def test_what_is_allowed(desk, compiler):
    source = adding("""
        char a[33], b[33] = {1}; _Thread_local char c[190];
        const long numbers[1000] = {1};
        const char *const names[100] = {"a", "b"};
        int main(int argc, char **argv) {
            assert(argc); printf("%d", argc); puts(*argv); memmove(a, b, argc);
            memset(a, 0, argc); if (memcmp(a, b, argc)) abort(); exit(log2(argc));
        }""")
    source = changed(at_start_of("mm_malloc", "c[size % 190] = (char)pow(size, 0.3);"),
                     source=source)
    assert desk.grade(source, trace=ONE_TRACE, env={"CC": compiler}).verdict == "pass"


def test_the_static_limit_is_the_courses_to_set(desk):
    source = adding("char table[4096];")
    assert desk.check(source, trace=ONE_TRACE, config="static_limit = 4 KiB").verdict == "pass"


def test_data_that_poses_as_constant_cannot_be_written(desk):
    source = changed(at_start_of("mm_malloc", "table[size] = 1;"), source=adding(
        '__attribute__((section(".data.rel.ro"))) volatile char table[4000] = {1};'))
    assert desk.check(source, trace=ONE_TRACE).failure["kind"] == "crash"


def test_the_instruction_counter_cannot_be_switched_off(desk):
    source = changed(at_top("#include <valgrind/callgrind.h>"),
                     at_start_of("mm_init", "CALLGRIND_TOGGLE_COLLECT;"))
    assert "valgrind" in desk.grade(source, config="speed = counted").failure["message"]


@pytest.mark.parametrize("compiler", COMPILERS)
def test_a_function_that_was_never_declared_is_shown_with_its_warning(desk, compiler):
    graded = desk.check(changed(at_start_of("mm_free", "coalesce(ptr);")), env={"CC": compiler})
    assert graded.verdict == "rejected"
    assert graded.out.index("implicit declaration") < graded.out.index("undefined reference")
