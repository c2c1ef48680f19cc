/* A C program that hands lincox its own network and events, and reads a fit back.
 *
 *     cc embed.c $(pkg-config --cflags --libs lincox) -o embed */
#include <lincox.h>

#include <stdio.h>
#include <stdlib.h>

enum { SIDE = 12, BLOCK = 100, CLUSTERS = 60, CLUSTER_SIZE = 5 };

/* A town of square blocks. */
static int set_streets(lincox *session)
{
    double vertices[SIDE * SIDE][2];
    int edges[2 * SIDE * SIDE][2];
    size_t nedges = 0;
    for (int v = 0; v < SIDE * SIDE; v++) {
        int column = v % SIDE, row = v / SIDE;
        vertices[v][0] = BLOCK * column;
        vertices[v][1] = BLOCK * row;
        for (int upwards = 0; upwards < 2; upwards++) {
            edges[nedges][0] = v - (upwards ? SIDE : 1);
            edges[nedges][1] = v;
            nedges += (upwards ? row : column) > 0;
        }
    }
    return lincox_set_network(session, "streets", (double *)vertices, (size_t)SIDE * SIDE, 2,
                              (int *)edges, nedges);
}

static double uniform(void)
{
    static unsigned long long state = 1;
    state = state * 6364136223846793005 + 1442695040888963407;
    return (double)(state >> 11) * 0x1p-53;
}

/* Events in clumps, a little off the streets, as they would be recorded. */
static int set_events(lincox *session)
{
    double events[CLUSTERS * CLUSTER_SIZE][2], centre[2] = {0, 0};
    for (int i = 0; i < CLUSTERS * CLUSTER_SIZE; i++) {
        for (int axis = 0; axis < 2; axis++) {
            if (i % CLUSTER_SIZE == 0)
                centre[axis] = 20 + (BLOCK * (SIDE - 1) - 40) * uniform();
            events[i][axis] = centre[axis] + 40 * (uniform() - 0.5);
        }
    }
    return lincox_set_events(session, "events", "streets", (double *)events,
                             (size_t)CLUSTERS * CLUSTER_SIZE);
}

static int analyse(lincox *session)
{
    double sigma2, s;
    const double *pcf;
    size_t n;
    if (set_streets(session) || set_events(session) ||
        lincox_run(session,
                   "fit = lc.estimate.min_contrast(events, { model = 'lgcp', rmax = 80 })") ||
        lincox_get_number(session, "fit.parameters.sigma2", &sigma2) ||
        lincox_get_number(session, "fit.parameters.s", &s) ||
        lincox_get_array(session, "fit.model:pcf { 0, 20, 40 }", &pcf, &n))
        return -1;
    printf("sigma2 = %.2f, s = %.4f\n", sigma2, s);
    for (size_t i = 0; i < n; i++)
        printf("g(%zu) = %.2f\n", 20 * i, pcf[i]);
    return 0;
}

int main(void)
{
    lincox *session;
    int failed = lincox_open(&session) || analyse(session);
    if (failed)
        fprintf(stderr, "%s\n", lincox_error(session));
    lincox_close(session);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
