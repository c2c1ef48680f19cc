/* The prompt: lines from readline, or from a pipe, go to lincox.host.repl. */
#include "host/host.h"

#include "base/linux.h"
#include "bind/bind.h"
#include "host/lincox.h"

#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <readline/history.h>
#include <readline/readline.h>

enum { HISTORY_LINES = 2000 };

/* Readline's callbacks take no context. */
static lua_State *state;
static char *entered;
static bool line_is_done;
static volatile sig_atomic_t cancelled; /* by this signal */

static int list_completions(lua_State *L)
{
    bind_push_host(L, "complete", "candidates");
    lua_pushlstring(L, rl_line_buffer, rl_point);
    lua_call(L, 1, 1);
    return 1;
}

static char *next_completion(const char *word, int index)
{
    bool found = lua_rawgeti(state, -1, index + 1) == LUA_TSTRING;
    char *candidate = found ? strdup(lua_tostring(state, -1)) : NULL;
    lua_pop(state, 1);
    return candidate;
}

/* Where Lua gives no list, inside a string, readline completes the names of files. */
static char **complete(const char *word, int start, int end)
{
    lua_pushcfunction(state, list_completions);
    bool listed = lua_pcall(state, 0, 1, 0) == LUA_OK && lua_istable(state, -1);
    rl_attempted_completion_over = listed;
    rl_completion_append_character = '\0';
    char **matches = listed ? rl_completion_matches(word, next_completion) : NULL;
    lua_pop(state, 1);
    return matches;
}

static void on_line(char *line)
{
    entered = line;
    line_is_done = true;
    rl_callback_handler_remove();
}

static void on_cancel(int number)
{
    cancelled = number;
}

/* Gives NULL at the end of the input, and on Ctrl-C, which sets `cancelled`. Signals are let in
 * only while we wait, so that none can slip between the test and the wait. Those that end the
 * program do so once the terminal is as it was. */
static char *edit_line(const char *prompt)
{
    static const int SIGNALS[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
    struct sigaction ours = {.sa_handler = on_cancel}, before[COUNT_OF(SIGNALS)];
    sigset_t held, usual;
    sigemptyset(&held);
    for (size_t k = 0; k < COUNT_OF(SIGNALS); k++)
        sigaddset(&held, SIGNALS[k]);
    sigprocmask(SIG_BLOCK, &held, &usual);
    entered = NULL;
    cancelled = line_is_done = false;
    for (size_t k = 0; k < COUNT_OF(SIGNALS); k++)
        sigaction(SIGNALS[k], &ours, &before[k]);
    rl_callback_handler_install(prompt, on_line);
    while (!line_is_done && !cancelled) {
        /* Another thread may be the one to take the signal, so the wait ends now and then. */
        if (linux_await_input(STDIN_FILENO, 100000000, &usual))
            rl_callback_read_char();
    }
    if (!line_is_done) {
        rl_free_line_state();
        rl_callback_sigcleanup();
        rl_callback_handler_remove();
    }
    if (!entered)
        puts(cancelled == SIGINT ? "^C" : "");
    sigprocmask(SIG_SETMASK, &usual, NULL);
    for (size_t k = 0; k < COUNT_OF(SIGNALS); k++)
        sigaction(SIGNALS[k], &before[k], NULL);
    if (cancelled && cancelled != SIGINT)
        raise(cancelled);
    return entered;
}

static char *read_piped_line(void)
{
    char *line = NULL;
    size_t size = 0;
    if (getline(&line, &size, stdin) >= 0) {
        line[strcspn(line, "\n")] = '\0';
        return line;
    }
    free(line);
    return NULL;
}

static void start_editing(lua_State *L, char history[PATH_MAX])
{
    const char *chosen = getenv("LINCOX_HISTORY"), *home = getenv("HOME");
    if (chosen || home)
        snprintf(history, PATH_MAX, "%s%s", chosen ? chosen : home,
                 chosen ? "" : "/.lincox_history");
    state = L;
    rl_readline_name = "lincox";
    rl_catch_signals = false;
    rl_attempted_completion_function = complete;
    rl_completer_word_break_characters = " \t\n\"'(){}[],;=+*%^#<>~&|";
    stifle_history(HISTORY_LINES);
    read_history(history);
}

static void remember(const char *line, const char *history)
{
    HIST_ENTRY *last = history_get(history_base + history_length - 1);
    if (*line && !(last && strcmp(last->line, line) == 0)) {
        add_history(line);
        if (append_history(1, history) != 0) /* there is no file yet */
            write_history(history);
    }
}

bool host_repl(lua_State *L, bool goes_on)
{
    bool editing = isatty(STDIN_FILENO), continuing = false, clean = true;
    char history[PATH_MAX] = "";
    if (editing) {
        start_editing(L, history);
        puts("lincox " LINCOX_VERSION
             ". Try help(), or lc.plot(lc.data.chicago()). Tab completes; exit leaves.");
    }
    for (bool more = true; more;) {
        lua_settop(L, 0);
        bind_push_host(L, "repl", "feed");
        fflush(stdout);
        char *line = editing ? edit_line(continuing ? "... " : "> ") : read_piped_line();
        if (line && editing)
            remember(line, history);
        more = line || cancelled;
        lua_pushstring(L, line);
        lua_pushboolean(L, cancelled);
        free(line);
        bool failed = host_report(L, host_call(L, 2, 1)) != LUA_OK;
        continuing = !failed && lua_toboolean(L, -1);
        clean &= !failed;
        more &= clean || editing || goes_on;
    }
    if (editing)
        history_truncate_file(history, HISTORY_LINES);
    return clean || editing;
}
