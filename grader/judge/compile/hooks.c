/* Puts calls of worker/linked/tracer.c into a student's source: one before each statement, one
 * around each condition, and one after each variable's declaration. Each is given its site.
 *
 * It goes by the tokens, without expanding macros. So it needs no tool, and every compiler gives
 * the same steps. A macro counts as part of the statement that uses it. */
#include "judge/compile/instrument.h"

#include <ctype.h>
#include <string.h>

#include "worker/protocol/recording.h"

#define STATEMENT_WORDS "if else while for do switch case default return break continue goto"

static const char declarations[] =
    "void __mm_enter(unsigned *, unsigned), __mm_leave(unsigned *);\n"
    "int __mm_line(unsigned), __mm_test(int);\n"
    "void __mm_variable(const volatile void *, __SIZE_TYPE__, unsigned, unsigned);\n"
    "struct __mm_static { const volatile void *address; unsigned long size, site, flags; };\n"
    "#line 1\n";

typedef struct {
    const char *source;
    const char *copied; /* `out` has the source up to here */
    Text out;
    bool with_variables;
    bool in_function;
    size_t static_count;
} Tracing;

static PRINTF_LIKE(3) void insert(Tracing *tracing, const char *at, const char *pattern, ...) {
    if (at > tracing->copied) {
        text_append(&tracing->out, tracing->copied, (size_t)(at - tracing->copied));
        tracing->copied = at;
    }
    va_list arguments;
    va_start(arguments, pattern);
    text_add_arguments(&tracing->out, pattern, arguments);
    va_end(arguments);
}

static unsigned site_of(const Tracing *tracing, Token token) {
    return (unsigned)(token.start - tracing->source);
}

static Token skip_directives(Token token) {
    while (token_is(token, "#")) {
        token = token_after_directive(token);
    }
    return token;
}

/* The token after this one, or after its closing bracket. */
static Token step_over(Token token) {
    bool opens = token_is_among(token, "( [ {");
    return skip_directives(token_after(opens ? token_partner(token) : token));
}

/* The first token from here on that is among `ends` and in no bracket, or else the last of all. */
static Token find_end(Token token, const char *ends) {
    while (token.length > 0 && !token_is_among(token, ends)) {
        token = step_over(token);
    }
    return token;
}

/* ---- Variables ---- */

/* A word such as UNUSED or __packed, in the place of a name, is most likely a macro. */
static bool could_be_variable(Token name) {
    bool has_small_letter = false;
    for (size_t i = 0; i < name.length; i++) {
        has_small_letter |= islower((unsigned char)name.start[i]) != 0;
    }
    return token_is_word(name) && *name.start != '_' && (has_small_letter || name.length == 1);
}

/* In a function the hook is an expression, with a comma after it. Outside one it is a constant. */
static void add_hook_for(Tracing *tracing, Token name, unsigned flags, Text *hooks) {
    int length = (int)name.length;
    if (tracing->in_function) {
        text_add(hooks, "__mm_variable(");
    } else {
        text_add(hooks, "static const struct __mm_static __mm_static_%zu={",
                 tracing->static_count++);
    }
    text_add(hooks, "&%.*s,sizeof %.*s,%u,%u|(__builtin_classify_type(%s%.*s)==5)*%u%s", length,
             name.start, length, name.start, site_of(tracing, name), flags,
             (flags & IS_ARRAY) != 0 ? "*" : "", length, name.start, IS_POINTER,
             tracing->in_function ? ")," : "};");
}

/* If these tokens are a declaration, adds a hook for each variable that it declares. */
static void find_variables(Tracing *tracing, Token first, const char *end, unsigned flags,
                           Text *hooks) {
    Token second = step_over(first);
    bool starts_with_type = token_is_word(first) && !token_is_among(first, STATEMENT_WORDS) &&
                            (token_is_word(second) || token_is(second, "*"));
    Token last = {0};
    Token constant = {0}; /* a `const` that is about the variable itself */
    for (Token token = first; tracing->with_variables && starts_with_type && token.start < end;
         last = token, token = step_over(token)) {
        if (token_is_among(token, "typedef extern register __thread _Thread_local thread_local")) {
            return;
        }
        if (token_is(token, "=")) {
            token = find_end(token, ", ;");
        }
        if (token_is_among(token, "const * static")) {
            constant = token_is(token, "const") ? token : (Token){0};
        }
        Token after = step_over(token);
        bool follows_a_type = token_is_among(last, "* , }") ||
                              (token_is_word(last) && !token_is_among(last, "struct union enum"));
        if (!follows_a_type || !could_be_variable(token) || !token_is_among(after, "= , ; [ )")) {
            continue;
        }
        bool is_array = token_is(after, "[");
        bool is_automatic = tracing->in_function && !token_is(first, "static");
        if (constant.start >= tracing->copied && is_automatic && !is_array) {
            insert(tracing, constant.start, " "); /* gcc would not trace a constant. */
            tracing->copied += constant.length;
        }
        if (is_array && flags != IS_PARAMETER) {
            add_hook_for(tracing, token, IS_ARRAY, hooks);
        } else {
            bool has_value = token_is(after, "=") || !is_automatic;
            add_hook_for(tracing, token, has_value ? flags & ~IS_UNSET : flags, hooks);
        }
    }
}

/* ---- Statements ---- */

/* `open` is the token before the condition, and `close` the one after it. */
static void trace_test(Tracing *tracing, Token keyword, Token open, Token close,
                       const Text *hooks) {
    bool is_empty = token_after(open).start == close.start;
    insert(tracing, open.start + 1, "__mm_line(%u),%s__mm_test(!!(%s", site_of(tracing, keyword),
           text_string(hooks), is_empty ? "1" : "");
    insert(tracing, close.start, "))");
}

static void trace_for(Tracing *tracing, Token open, Token close) {
    Token first = token_after(open);
    Token before_test = find_end(first, "; )");
    Token after_test = find_end(token_after(before_test), "; )");
    if (after_test.start >= close.start) {
        return; /* A macro holds its semicolons. */
    }
    Text hooks = {0};
    find_variables(tracing, first, before_test.start, 0, &hooks);
    trace_test(tracing, before_test, before_test, after_test, &hooks);
    if (token_after(after_test).start != close.start) {
        insert(tracing, after_test.start + 1, "__mm_line(%u),", site_of(tracing, after_test));
    }
    text_free(&hooks);
}

/* A statement ends at its semicolon. One that is a macro may have none, or may be a loop's head. */
static Token end_of_statement(Token first) {
    bool may_hold_braces = false;
    Token token = first;
    do {
        may_hold_braces |= token_is_among(token, "= return struct union enum");
        token = step_over(token);
    } while (token.length > 0 && !token_is_among(token, "; } " STATEMENT_WORDS) &&
             (may_hold_braces || !token_is(token, "{")));
    return token;
}

/* Traces a statement that holds no other. Returns the token that ends it. */
static Token trace_simple(Tracing *tracing, Token first, bool returns_a_value) {
    Token end = end_of_statement(first);
    if (!token_is(end, ";") || !tracing->with_variables) {
        return end;
    }
    if (token_is(first, "return") && returns_a_value && step_over(first).start != end.start) {
        insert(tracing, first.start + first.length, "({__auto_type __mm_result=((void)0,");
        insert(tracing, end.start,
               ");__mm_variable(&__mm_result,sizeof __mm_result,%u,"
               "%u|(__builtin_classify_type(__mm_result)==5)*%u);__mm_result;})",
               site_of(tracing, first), IS_RESULT, IS_POINTER);
    }
    Text hooks = {0};
    find_variables(tracing, first, end.start, IS_UNSET, &hooks);
    if (hooks.length > 0) {
        insert(tracing, end.start + 1, "%s0;", hooks.bytes);
    }
    text_free(&hooks);
    return end;
}

static void trace_statements(Tracing *tracing, Definition function) {
    bool is_in_braces = true; /* If not, it is the one statement of an if or a loop. */
    bool has_ifdef = false;   /* That one statement has another in its #else. */
    Token token = skip_directives(token_at(function.body));
    while (token.start + 1 < function.end) {
        Token next = skip_directives(token_after(token));
        bool has_head = token_is_among(token, "if while for switch") && token_is(next, "(");
        bool is_label = token_is(token, "case") || token_is(next, ":");
        if (token_is_among(token, "{ } ; else do") || is_label) {
            bool is_head = token_is_among(token, "else do");
            has_ifdef = is_head ? starts_with(token_after(token).start, "#if")
                                : has_ifdef && starts_with(token_after(token).start, "#el");
            is_in_braces = !is_head && !has_ifdef;
            token = is_label ? step_over(find_end(token, ":")) : next;
            continue;
        }
        if (!has_head || token_is_among(token, "for switch")) {
            insert(tracing, token.start,
                   is_in_braces ? "__mm_line(%u);" : "if(__mm_line(%u));else ",
                   site_of(tracing, token));
        }
        if (has_head && token_is(token, "for")) {
            trace_for(tracing, next, token_partner(next));
        } else if (has_head && !token_is(token, "switch")) {
            trace_test(tracing, token, next, token_partner(next), &(Text){0});
        }
        has_ifdef |= has_head && starts_with(token_after(token_partner(next)).start, "#if");
        token = has_head ? step_over(next)
                         : trace_simple(tracing, token, !token_is(function.type, "void"));
        is_in_braces = false;
    }
}

static void trace_function(Tracing *tracing, Definition function) {
    Text hooks = {0};
    tracing->in_function = true;
    for (Token before = token_after(function.name); token_is_among(before, "( ,");) {
        Token first = token_after(before);
        before = find_end(first, ", )");
        find_variables(tracing, first, before.start, IS_PARAMETER, &hooks);
    }
    insert(
        tracing, function.body,
        "unsigned __mm_saved __attribute__((cleanup(__mm_leave)));__mm_enter(&__mm_saved,%u);%s0;",
        site_of(tracing, function.name), text_string(&hooks));
    trace_statements(tracing, function);
    /* Only a function that runs off its end gets here. */
    insert(tracing, function.end - 1, "__mm_line(%u);",
           site_of(tracing, token_at(function.end - 1)));
    tracing->in_function = false;
    text_free(&hooks);
}

/* ---- The whole file ---- */

/* Names the variables that are declared between two functions. */
static void trace_statics(Tracing *tracing, const char *from, const char *to) {
    for (Token first = skip_directives(token_at(from)); first.start < to;) {
        Token end = find_end(first, ";");
        if (end.start >= to) {
            return;
        }
        Text hooks = {0};
        find_variables(tracing, first, end.start, 0, &hooks);
        insert(tracing, end.start + 1, "%s", text_string(&hooks));
        text_free(&hooks);
        first = step_over(end);
    }
}

/* The second declaration of each is for one that an #if has left out. It is then all zeros. */
static void list_statics(Tracing *tracing) {
    for (size_t i = 0; i < tracing->static_count; i++) {
        text_add(&tracing->out, "static const struct __mm_static __mm_static_%zu;\n", i);
    }
    text_add(&tracing->out, "const struct __mm_static *const __mm_statics[] = {");
    for (size_t i = 0; i < tracing->static_count; i++) {
        text_add(&tracing->out, "&__mm_static_%zu, ", i);
    }
    text_add(&tracing->out, "0};\n");
}

const char *traced_source(const char *source, bool with_variables) {
    Tracing tracing = {source, source, .with_variables = with_variables};
    const char *end = strchr(source, '\0');
    const char *rest = source;
    text_add(&tracing.out, "%s", declarations);
    for (Definition function = tokens_next_definition(rest); function.body != NULL;
         function = tokens_next_definition(rest)) {
        trace_statics(&tracing, rest, function.name.start);
        trace_function(&tracing, function);
        rest = function.end;
    }
    trace_statics(&tracing, rest, end);
    insert(&tracing, end, "\n\n");
    list_statics(&tracing);
    if (with_variables) {
        add_tests_of_givens(source, &tracing.out);
    }
    return text_keep(&tracing.out);
}
