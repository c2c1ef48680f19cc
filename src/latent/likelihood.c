#include "latent/likelihood.h"

#include "base/parallel.h"
#include "base/vector.h"

#include <string.h>

#define EACH_LIKELIHOOD(ROW) \
    ROW(LIKELIHOOD_POISSON)  \
    ROW(LIKELIHOOD_NEGATIVE_BINOMIAL)

#define DECLARE(name) extern const Likelihood name;
#define ADDRESS(name) &(name),

EACH_LIKELIHOOD(DECLARE)
static const Likelihood *const LIKELIHOODS[] = {EACH_LIKELIHOOD(ADDRESS) NULL};

const Likelihood *likelihood_named(const char *name)
{
    for (const Likelihood *const *likelihood = LIKELIHOODS; *likelihood; likelihood++)
        if (strcmp((*likelihood)->name, name) == 0)
            return *likelihood;
    return NULL;
}

enum { MOST_BATCHES = 32, LEAST_BATCH = 4096 };

typedef struct Expansion {
    const Observations *data;
    Predictor eta;
    double *slope, *weight;
    size_t batch_size;
    double sums[MOST_BATCHES];
} Expansion;

static Status expand_batch(Context *cx, void *shared, void *workspace, size_t batch)
{
    Expansion *e = shared;
    const size_t first = batch * e->batch_size;
    const Observations *all = e->data;
    const Observations rows = {MIN(e->batch_size, all->n - first),
                               all->likelihood,
                               all->count + first,
                               all->exposure + first,
                               .group = all->group ? all->group + first : NULL,
                               .shape = all->shape};
    const Predictor eta = {e->eta.mean + first, e->eta.variance ? e->eta.variance + first : NULL};
    e->sums[batch] = all->likelihood->expand(&rows, eta, e->slope + first, e->weight + first);
    return STATUS_OK;
}

double observations_expand(const Observations *data, Predictor eta, int threads, double *slope,
                           double *weight)
{
    Expansion e = {data, eta, slope, weight, MAX(LEAST_BATCH, batches_of(data->n, MOST_BATCHES))};
    Job job = {.count = batches_of(data->n, e.batch_size), .shared = &e, .run = expand_batch};
    parallel_run(&(Context){.threads = threads}, &job); /* which nothing can interrupt or fail */
    return vector_sum(e.sums, job.count);
}
