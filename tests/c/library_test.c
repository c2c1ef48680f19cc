/* The C interface. */
#include "check.h"

#include "host/lincox.h"

#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static int open_session(void **state)
{
    return lincox_open((lincox **)state);
}

static int close_session(void **state)
{
    lincox_close(*state);
    return 0;
}

static void data_go_in_and_come_back(void **state)
{
    lincox *s = *state;
    const double *values;
    const char *text;
    double length;
    size_t n;
    assert_int_equal(
        lincox_set_network(s, "net", (double[]){0, 0, 0, 2, 3, 6}, 2, 3, (int[]){0, 1}, 1), 0);
    assert_int_equal(lincox_set_events(s, "X", "net", (double[]){1, 1.5, 3, 2, 3, 6}, 2), 0);
    assert_int_equal(lincox_set_array(s, "a", (double[]){10, 20}, 2), 0);
    assert_int_equal(lincox_set_string(s, "name", "it's"), 0);
    assert_int_equal(lincox_get_number(s, "net.length", &length), 0);
    assert_close(length, 7, 0);
    assert_int_equal(lincox_get_array(s, "X.tp * a", &values, &n), 0);
    assert_int_equal(n, 2);
    assert_close(values[0] + values[1], 25, 1e-12);
    assert_int_equal(lincox_get_string(s, "name .. #X", &text), 0);
    assert_string_equal(text, "it's2");
}

static void mistakes_are_messages_and_the_session_goes_on(void **state)
{
    lincox *s = *state;
    double value;
    assert_int_equal(lincox_set_network(s, "net", (double[]){0, 0, 1, 1}, 2, 2, (int[]){0, 2}, 1),
                     -1);
    assert_non_null(strstr(lincox_error(s), "names vertex 2"));
    assert_int_equal(lincox_set_events(s, "X", "net", NULL, 0), -1);
    assert_non_null(strstr(lincox_error(s), "must be a Network"));
    assert_int_equal(lincox_run(s, NULL), -1);
    assert_int_equal(lincox_run(s, "error {}"), -1);
    assert_int_equal(lincox_get_number(s, "'text'", &value), -1);
    assert_int_equal(lincox_get_number(s, "1 < 2", &value), 0);
    assert_close(value, 1, 0);
}

static void interrupt_on_warning(void *session, const char *message)
{
    lincox_interrupt(session);
}

static void it_can_be_interrupted_and_takes_no_signal(void **state)
{
    lincox *s = *state;
    assert_int_equal(lincox_on_warning(s, interrupt_on_warning, s), 0);
    assert_int_equal(lincox_run(s, "lc.summary.k(lc.data.dendrite()) while true do end"), -1);
    assert_non_null(strstr(lincox_error(s), "interrupted"));
    assert_int_equal(lincox_run(s, "lc.summary.k(lc.data.chicago())"), 0);
    struct sigaction now;
    sigaction(SIGINT, NULL, &now);
    assert_true(now.sa_handler == SIG_DFL || now.sa_handler == SIG_IGN);
}

typedef struct Analysis {
    int seed;
    double result;
} Analysis;

static void an_interrupt_reaches_a_coroutine_and_does_not_linger(void **state)
{
    lincox *s = *state;
    lincox_interrupt(s);
    assert_int_equal(lincox_run(s, "function spin() lc.data.chicago():where { mark = 'none' } "
                                   "while true do end end"),
                     0);
    assert_int_equal(lincox_on_warning(s, interrupt_on_warning, s), 0);
    const char *const CODE[] = {"coroutine.wrap(spin)()",
                                "while true do coroutine.resume(coroutine.create(spin)) end"};
    for (size_t k = 0; k < COUNT_OF(CODE); k++) {
        assert_int_equal(lincox_run(s, CODE[k]), -1);
        assert_non_null(strstr(lincox_error(s), "interrupted"));
    }
}

static void a_forked_child_can_use_threads_too(void **state)
{
    const char *code = "lc.threads(3) lc.envelope.test(lc.data.chicago(), "
                       "lc.cox.poisson { rho = 0.004 }, { nsim = 19 })";
    assert_int_equal(lincox_run(*state, code), 0);
    const pid_t child = fork();
    if (child == 0) {
        alarm(120);
        _exit(lincox_run(*state, code));
    }
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

static void *analyse(void *analysis)
{
    Analysis *a = analysis;
    lincox *s;
    char code[512];
    snprintf(
        code, sizeof code,
        "lc.seed(%d) lc.quiet(true) local town = lc.data.path('town') "
        "local X = lc.network.read(town .. '/streets.geojson'):read_points(town .. '/crimes.csv') "
        "test = lc.envelope.test(X, lc.estimate.min_contrast(X), { nsim = 99, grid = { spacing = "
        "15 } })",
        a->seed);
    if (lincox_open(&s) || lincox_run(s, code) ||
        lincox_get_number(s, "test.central:sum()", &a->result))
        a->result = NAN;
    lincox_close(s);
    return NULL;
}

static void two_sessions_in_two_threads_give_what_each_gives_alone(void **state)
{
    Analysis together[] = {{1}, {2}}, alone[] = {{1}, {2}};
    pthread_t threads[2];
    for (int k = 0; k < 2; k++)
        assert_int_equal(pthread_create(&threads[k], NULL, analyse, &together[k]), 0);
    for (int k = 0; k < 2; k++)
        pthread_join(threads[k], NULL);
    for (int k = 0; k < 2; k++) {
        analyse(&alone[k]);
        assert_close(together[k].result, alone[k].result, 0);
    }
    assert_true(alone[0].result != alone[1].result);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(data_go_in_and_come_back, open_session, close_session),
        cmocka_unit_test_setup_teardown(mistakes_are_messages_and_the_session_goes_on, open_session,
                                        close_session),
        cmocka_unit_test_setup_teardown(it_can_be_interrupted_and_takes_no_signal, open_session,
                                        close_session),
        cmocka_unit_test_setup_teardown(an_interrupt_reaches_a_coroutine_and_does_not_linger,
                                        open_session, close_session),
        cmocka_unit_test_setup_teardown(a_forked_child_can_use_threads_too, open_session,
                                        close_session),
        cmocka_unit_test(two_sessions_in_two_threads_give_what_each_gives_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
