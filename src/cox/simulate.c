#include "cox/simulate.h"

/* Thinning factors a new matrix for each pattern, so that pays for fewer sites than on a grid. */
enum { CHEAP_DENSE_PARENTS = 300 };

typedef struct Cox {
    Model model;
    Network *network;
    Pieces pieces;
    Sampler fields;   /* when thinning, at no sites */
    double *variance; /* of a field, at those sites */
} Cox;

/* Lane 0 of a replicate places its points, and lane k draws its k-th field. */
static void open_points(Rng *rng, Stream first, Index i)
{
    rng_open(rng, (Stream){.seed = first.seed, .replicate = first.replicate + i});
}

/* For n replicates: what drives the model, which is Y itself or the sum of squares of h fields. */
static Status draw_fields(Context *cx, const Model *model, const Sampler *sampler, Stream first,
                          Index n, double *out)
{
    SCOPED_ARENA(scratch);
    size_t size = (size_t)n * sampler->nsites;
    bool squares = model->kind->has_h;
    Stream *streams = NEW(&scratch, Stream, n);
    double *field = squares ? NEW(&scratch, double, size) : out;
    TRY(arena_check(cx, &scratch));
    for (int k = 0; k < (squares ? model->h : 1); k++) {
        TRY(context_poll(cx));
        for (Index i = 0; i < n; i++)
            streams[i] = (Stream){first.seed, first.replicate + i, .lane = k + 1};
        TRY(sampler->draw(cx, sampler, streams, n, field));
        for (size_t j = 0; squares && j < size; j++)
            out[j] = field[j] * field[j] + (k > 0 ? out[j] : 0);
    }
    return STATUS_OK;
}

static Status draw_on_grid(Context *cx, Arena *arena, const Simulator *simulator, Stream first,
                           Index n, Sample *out)
{
    const Cox *cox = simulator->state;
    size_t nsites = cox->fields.nsites;
    double *fields = NEW(arena, double, n *nsites);
    TRY(arena_check(cx, arena));
    TRY(draw_fields(cx, &cox->model, &cox->fields, first, n, fields));
    for (Index i = 0; i < n; i++) {
        double *residual = fields + i * nsites;
        cox->model.kind->residual(&cox->model, cox->variance, residual, nsites);
        Rng rng;
        open_points(&rng, first, i);
        out[i] = (Sample){.residual = residual, .nsites = cox->fields.nsites};
        TRY(poisson_draw(cx, arena, cox->pieces, residual, &rng, &out[i].points));
    }
    return STATUS_OK;
}

static Status draw_poisson(Context *cx, Arena *arena, const Simulator *simulator, Stream first,
                           Index n, Sample *out)
{
    const Cox *cox = simulator->state;
    Rng rng;
    open_points(&rng, first, 0);
    return poisson_draw(cx, arena, cox->pieces, &(double){1}, &rng, &out->points);
}

/* How many parents an ICP has for each point that it keeps. */
static double parents_per_point(const Model *model)
{
    return pow(1 + 2 * model->gp.sigma2, model->h / 2.0);
}

/* The ICP as it is defined: the fields are drawn at the parents themselves. */
static Status draw_by_thinning(Context *cx, Arena *arena, const Simulator *simulator, Stream first,
                               Index n, Sample *out)
{
    const Cox *cox = simulator->state;
    SCOPED_ARENA(scratch);
    Rng rng;
    open_points(&rng, first, 0);
    Places parents;
    Sampler sampler;
    TRY(poisson_draw(cx, &scratch, cox->pieces, &(double){parents_per_point(&cox->model)}, &rng,
                     &parents));
    double *squares = NEW(&scratch, double, parents.n);
    TRY(sampler_build(cx, &scratch, cox->network, parents, cox->fields.spec, &sampler));
    TRY(draw_fields(cx, &cox->model, &sampler, first, 1, squares));
    Place *kept = NULL;
    Index count = 0;
    for (Index i = 0; i < parents.n; i++)
        if (squares[i] < 40 && rng_uniform(&rng) < exp(-squares[i])) /* no uniform is below e^-40 */
            TRY(APPEND(cx, arena, kept, count, parents.at[i]));
    out->points = (Places){kept, count};
    return STATUS_OK;
}

Status cox_simulator(Context *cx, Arena *arena, Network *net, CoxSpec *spec, Simulator *out)
{
    Cox *cox = NEW(arena, Cox, 1);
    TRY(arena_check(cx, arena));
    *cox = (Cox){.model = spec->model, .network = net};
    *out = (Simulator){net, 1, cox, draw_poisson};
    TRY(pieces_build(cx, arena, net, &spec->rho, spec->grid, &cox->pieces));
    if (!spec->model.kind->has_field)
        return STATUS_OK;
    if (!spec->model.kind->residual)
        return FAIL(cx, STATUS_INVALID, "a %s is no Cox process", spec->model.kind->name);

    SamplerSpec fields = {spec->model.gp, spec->method, spec->terms, spec->many};
    if (spec->grid) {
        TRY(sampler_build(cx, arena, net, spec->grid->sites, fields, &cox->fields));
        cox->variance = NEW(arena, double, cox->fields.nsites);
        TRY(arena_check(cx, arena));
        for (Index i = 0; i < cox->fields.nsites; i++)
            cox->variance[i] = sampler_variance(&cox->fields, i);
        out->draw = draw_on_grid;
        out->batch = cox->fields.batch;
    } else {
        double parents = 0;
        for (size_t k = 0; k < cox->pieces.n; k++)
            parents += cox->pieces.at[k].mass * parents_per_point(&cox->model);
        TRY(sampler_settle(cx, net, parents <= CHEAP_DENSE_PARENTS, &fields));
        TRY(sampler_build(cx, arena, net, (Places){0}, fields, &cox->fields));
        out->draw = draw_by_thinning;
    }
    spec->method = cox->fields.spec.method;
    return STATUS_OK;
}
