#include "risk/fit.h"

#include "base/minimize.h"

enum { MAX_VARIABLES = MAX_GROUPS + 2, EXPECTED_EVALUATIONS = 20 };

/* Each of these has a prior probability of 5%: the field's standard deviation along a lone street
 * above the first, that of the gamma effect above the second, and the range below a part's length.
 */
static const double LARGE_SD = 5, LARGE_GAMMA_SD = 2;
static const double RARE = 3; /* -log(0.05) */

static const char FAMILY[] = "whittle_matern";

/* Gains in log likelihood that are not worth a round, and a step of the search. The first grows
 * with the parts, since the slowest of them would otherwise hold up the rest. */
static const double LEAST_TOLERANCE = 1e-5, TOLERANCE_FOR_A_PART = 5e-8, STEP_TO_ROUND = 10;
static const double NUDGE = 1e-5; /* in a variable, for the derivative of the precision */

/* The variables are logarithms: of each shape, then of sigma2 and the range. */
typedef struct Climb {
    const RiskSpec *spec;
    LatentModel model;
    RiskParameters parameters;
    double shape_score[MAX_GROUPS];
    double evaluations;
} Climb;

Covariance risk_covariance(const RiskParameters *parameters)
{
    return (Covariance){family_named(FAMILY), .sigma2 = parameters->sigma2,
                        .p = {1 / parameters->range}};
}

Status risk_field(Context *cx, Arena *arena, const PartGraph *parts, LatentField *out)
{
    SCOPED_ARENA(scratch);
    Graph graph;
    TRY(graph_build(cx, &scratch, parts->nnodes, parts->links, parts->nlinks, &graph));
    double *length = NEW_ZEROED(&scratch, double, graph.ncomponents);
    Link *links = NEW(arena, Link, (size_t)parts->nlinks + graph.ncomponents);
    TRY(arena_check(cx, &scratch));
    TRY(arena_check(cx, arena));
    Index longest = 0, nnodes = parts->nnodes, nlinks = parts->nlinks;
    for (Index k = 0; k < nlinks; k++) {
        links[k] = parts->links[k];
        length[graph.component[links[k].from]] += links[k].length;
    }
    for (Index c = 0; c < graph.ncomponents; c++)
        longest = length[c] > length[longest] ? c : longest;
    for (Index v = 0; v < parts->nnodes; v++)
        if (graph.up[v].node == NONE && graph.component[v] != longest)
            links[nlinks++] = (Link){v, nnodes++, length[longest]};
    return field_on_graph(cx, arena, family_named(FAMILY), nnodes, links, nlinks, out);
}

static Status solve(Context *cx, Climb *climb, double *loglik)
{
    LatentModel *model = &climb->model;
    Covariance c = risk_covariance(&climb->parameters);
    TRY(latent_likelihood(cx, model, &c, loglik));
    for (size_t i = 0; i < model->data.n; i++)
        model->work[i] = model->variance[model->data.node[i]];
    vector_fill(climb->shape_score, MAX_GROUPS, 0);
    *loglik += model->data.likelihood->shape_terms(
        &model->data, (Predictor){model->eta, model->work}, climb->shape_score);
    return STATUS_OK;
}

static Status evaluate(Context *cx, void *data, const double *x, double *value)
{
    Climb *climb = data;
    const int ngroups = climb->spec->ngroups;
    for (int g = 0; g < ngroups; g++)
        climb->parameters.shape[g] = exp(x[g]);
    if (climb->spec->graph) {
        climb->parameters.sigma2 = exp(x[ngroups]);
        climb->parameters.range = exp(x[ngroups + 1]) * climb->spec->part_length;
    }
    context_report(cx, "fitting", -expm1(-2 * ++climb->evaluations / EXPECTED_EVALUATIONS) * 0.99);
    double loglik = 0;
    Status status = solve(cx, climb, &loglik);
    *value = -loglik;
    return latent_forgive(&climb->model, status, value);
}

/* The bound is stationary in all that was solved for, so only the parameters' own terms count. */
static Status gradient(Context *cx, void *data, double *slopes)
{
    const Climb *climb = data;
    const int ngroups = climb->spec->ngroups;
    for (int g = 0; g < ngroups; g++)
        slopes[g] = -climb->shape_score[g];
    if (!climb->spec->graph)
        return STATUS_OK;
    RiskParameters wider = climb->parameters, longer = climb->parameters;
    wider.sigma2 *= exp(NUDGE);
    longer.range *= exp(NUDGE);
    const Covariance moved[] = {risk_covariance(&wider), risk_covariance(&longer)};
    const LatentModel *model = &climb->model;
    TRY(field_prior_changes(cx, &model->field, model->mode.y, model->variance, moved, 2,
                            slopes + ngroups));
    slopes[ngroups] /= -NUDGE;
    slopes[ngroups + 1] /= -NUDGE;
    return STATUS_OK;
}

/* A rough standard error of a parameter that is known from the parts of a group that have events.
 */
static double rough_error(const RiskSpec *spec, Index group)
{
    const double parts_worth_one = 10;
    double information = 1;
    for (size_t i = 0; i < spec->basis->design.n; i++)
        if (spec->count[i] > 0 && (group == NONE || spec->group[i] == group))
            information += 1 / parts_worth_one;
    return 1 / sqrt(information);
}

static int lay_out_variables(const RiskSpec *spec, Variable *variables)
{
    int n = 0;
    for (; n < spec->ngroups; n++)
        variables[n] = (Variable){"shape",
                                  log(1e-2),
                                  log(1e3),
                                  log(2),
                                  .prior = {-0.5, RARE / LARGE_GAMMA_SD},
                                  rough_error(spec, n)};
    if (!spec->graph)
        return n;
    const double longest = MAX(10 * spec->extent / spec->part_length, 10);
    variables[n++] = (Variable){"sigma2",
                                log(1e-6),
                                log(200),
                                log(2),
                                .prior = {0.5, RARE / LARGE_SD},
                                rough_error(spec, NONE)};
    variables[n++] = (Variable){
        "range", log(0.1), log(longest), log(10), .prior = {-0.5, RARE}, rough_error(spec, NONE)};
    return n;
}

static Status open_model(Context *cx, Arena *arena, Climb *climb)
{
    const RiskSpec *spec = climb->spec;
    const Design *design = &spec->basis->design;
    const size_t nterms = design->nterms;
    Index *node = NEW_ZEROED(arena, Index, design->n);
    double *beta_prior = NEW(arena, double, nterms *nterms), by_term[MAX_TERMS];
    TRY(arena_check(cx, arena));
    for (size_t k = 0; k < nterms; k++)
        by_term[k] = 1 / (spec->beta_sd[k] * spec->beta_sd[k]);
    basis_prior(spec->basis, by_term, beta_prior);
    LatentModel *model = &climb->model;
    *model = (LatentModel){.data = {design->n, likelihood_named("negative_binomial"), spec->count,
                                    design->exposure, NULL, spec->basis, node, spec->group,
                                    climb->parameters.shape},
                           .approximation = &APPROXIMATION_VARIATIONAL,
                           .beta_prior = beta_prior,
                           .tolerance = MAX(LEAST_TOLERANCE, TOLERANCE_FOR_A_PART * design->n)};
    if (spec->graph) {
        for (size_t i = 0; i < design->n; i++)
            node[i] = (Index)i;
        TRY(risk_field(cx, arena, spec->graph, &model->field));
    } else {
        TRY(field_absent(cx, arena, &model->field));
    }
    return latent_open(cx, arena, model);
}

Status risk_fit(Context *cx, const RiskSpec *spec, RiskFit *out)
{
    SCOPED_ARENA(scratch);
    const size_t nterms = spec->basis->design.nterms;
    Climb climb = {spec};
    double *shifts = NEW(&scratch, double, nterms * spec->basis->design.n);
    TRY(open_model(cx, &scratch, &climb));
    Variable variables[MAX_VARIABLES];
    Minimization problem = {variables,
                            lay_out_variables(spec, variables),
                            evaluate,
                            .data = &climb,
                            .gradient = gradient,
                            .small_gain = STEP_TO_ROUND * climb.model.tolerance};
    Minimum minimum = {(double[MAX_VARIABLES]){0}};
    Status status = minimize(cx, &problem, &minimum);
    context_report(cx, "fitting", 1);
    TRY(status);
    if (minimum.value == INFINITY)
        return FAIL(cx, STATUS_NO_CONVERGENCE,
                    "the model cannot be fitted to these counts; check exposure and covariates");

    LatentModel *model = &climb.model;
    TRY(latent_posterior(cx, model, model->tolerance, out->log_rate, out->variance, shifts));
    out->parameters = climb.parameters;
    out->settled = minimum.settled;
    latent_coefficients(model, out->beta, out->covariance);
    return STATUS_OK;
}
