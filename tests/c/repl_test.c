/* Types at the prompt through a pseudo-terminal, as a user would. */
#include "check.h"

#include <libgen.h>
#include <limits.h>
#include <poll.h>
#include <pty.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PATIENCE = 120000 }; /* milliseconds of silence, which only a hang would take */

static char program[PATH_MAX], history[PATH_MAX];
static char screen[1 << 18];
static size_t shown;
static int terminal;
static pid_t child;

static void type(const char *keys)
{
    assert_int_equal(write(terminal, keys, strlen(keys)), strlen(keys));
}

/* Reads until the text has appeared, and forgets everything up to its end. */
static void see(const char *text)
{
    char *found;
    while (screen[shown] = '\0', !(found = strstr(screen, text))) {
        ssize_t got = poll(&(struct pollfd){terminal, POLLIN}, 1, PATIENCE) == 1
                          ? read(terminal, screen + shown, sizeof screen - 1 - shown)
                          : 0;
        if (got <= 0) {
            fail_msg("never saw \"%s\" in:\n%s", text, screen);
            return;
        }
        shown += got;
    }
    found += strlen(text);
    memmove(screen, found, shown -= found - screen);
}

static void enter(const char *line, const char *answer)
{
    see("> ");
    type(line);
    type("\r");
    see(answer);
}

static int start(void **state)
{
    shown = 0;
    child = forkpty(&terminal, NULL, NULL, &(struct winsize){30, 200});
    if (child == 0) {
        setenv("LINCOX_HISTORY", history, true);
        setenv("INPUTRC", "/dev/null", true);
        setenv("TERM", "dumb", true);
        execl(program, program, NULL);
        _exit(127);
    }
    return child < 0;
}

static int stop(void **state)
{
    if (child > 0 && kill(child, SIGKILL) == 0)
        waitpid(child, NULL, 0);
    return close(terminal);
}

static void leave(void)
{
    int status;
    see("> ");
    type("\4");
    assert_int_equal(waitpid(child, &status, 0), child);
    child = 0;
    assert_int_equal(status, 0);
}

static void work_goes_on_after_an_error_and_an_interrupt(void **state)
{
    enter("local X = lc.data.chicago()", "\n");
    enter("lc.summ\t.pc\t(X, { bandw\t7, metr\t\"geo\t })",
          "geodesic metric, 116 events, bandwidth 7");
    enter("_.bandwidth * 6", "42");
    enter("lc.summary.k(X, { rmx = 1 })", "did you mean 'rmax'");
    enter("lc.envelope.test(X, lc.cox.poisson { rho = 0.1 }, { summary = 'k', nsim = 1e5 })",
          "simulating [");
    type("\3");
    see("envelope.test: interrupted");
    enter("#X:wh\t{ mark = 'theft' } + 1000", "1038");
    leave();
}

static void a_statement_can_span_lines_or_be_abandoned(void **state)
{
    enter("function twice(x)", "... ");
    type("return 2 * x\rend\r");
    enter("twice(", "... ");
    type("\3");
    see("^C");
    enter("twice(lc.linspace(1, 500, 500))", "..., 998, 1000]  (500 numbers)");
    enter("print('lo' .. 'oping') while true do end", "looping");
    type("\3");
    see("interrupted");
    leave();
}

static void the_terminal_is_restored_when_the_program_is_ended(void **state)
{
    struct termios modes;
    int status;
    see("> ");
    assert_int_equal(kill(child, SIGTERM), 0);
    see("\n");
    assert_int_equal(tcgetattr(terminal, &modes), 0);
    assert_true(modes.c_lflag & ECHO);
    assert_int_equal(waitpid(child, &status, 0), child);
    child = 0;
    assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGTERM);
}

static void history_outlasts_a_session(void **state)
{
    enter("1234 + 4321", "5555");
    leave();
    close(terminal);
    assert_int_equal(start(state), 0);
    enter("\020", "5555"); /* Ctrl-P */
    leave();
}

static void help_and_pictures_appear_in_the_terminal(void **state)
{
    enter("help \"envelope.lab\t", "lc.envelope.labelling(X, options)");
    enter("lc.plot(lc.data.chicago())", "trespass");
    see("x (feet)");
    leave();
}

int main(int argc, char **argv)
{
    const char *folder = dirname(argv[0]);
    snprintf(program, sizeof program, "%s/../lincox", folder);
    snprintf(history, sizeof history, "%s/history", folder);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(work_goes_on_after_an_error_and_an_interrupt, start, stop),
        cmocka_unit_test_setup_teardown(a_statement_can_span_lines_or_be_abandoned, start, stop),
        cmocka_unit_test_setup_teardown(history_outlasts_a_session, start, stop),
        cmocka_unit_test_setup_teardown(the_terminal_is_restored_when_the_program_is_ended, start,
                                        stop),
        cmocka_unit_test_setup_teardown(help_and_pictures_appear_in_the_terminal, start, stop),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
