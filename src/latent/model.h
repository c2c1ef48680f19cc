/* The latent Gaussian model (Rue, Martino and Chopin, 2009). Row i of the observations has the
 * log density l_i(eta_i), with the linear predictor
 *
 *     eta_i = offset_i + x_i' beta + Y[node_i],      Y ~ N(0, Q^-1).
 *
 * The marginal likelihood integrates Y out. Each approximation puts a Gaussian N(m, S) in place of
 * Y's posterior, with S = (Q + W)^-1, where the diagonal W adds up the weights -l'' at each node.
 *
 * Classical (Laplace's method; Tierney and Kadane, 1986). m is the posterior mode, and
 *
 *     log L = sum of l_i(m) - m' Q m / 2 - log det(I + Q^-1 W) / 2.
 *
 * Where events are few to a correlation range, that undercounts the expected events by about
 * exp(v / 2) / (1 + v / 2), for a posterior variance v, and grows without bound in sigma2.
 *
 * Variational (Opper and Archambeau, 2009). With each l_i and its weight averaged over N(m, S),
 *
 *     log L >= sum of E l_i - m' Q m / 2 - log det(I + Q^-1 W) / 2 + trace(W S) / 2,
 *
 * and m and S are those that make this bound greatest. It gets looser as sigma2 grows, and so puts
 * sigma2 too low.
 *
 * Corrected. What the bound lacks is log E exp(R), where R is what the log likelihood has beyond a
 * quadratic. For Poisson counts, the leading Hermite term of half R's variance is the skew term
 *
 *     sum over all nodes i and j of W_i W_j S_ij^3 / 12,
 *
 * which is added to the bound. Further terms overshoot, and so does this one once the variances v =
 * S_ii pass about 3; alone it would grow without limit in sigma2. So 12 is replaced by the
 * geometric mean for i and j of 12 + v^2 / (v + 3). That form is empirical: on lines, against an
 * exact filter, it keeps the term within 16% of what the bound lacks, for sigma2 from 1 to 27
 * and 0.05 to 5 events to a range. The term's pull on beta is taken as one Newton step.
 *
 * Each is then maximized over beta, less beta' P beta / 2 if beta has a normal prior with the
 * precision P. */
#pragma once

#include "latent/field.h"
#include "latent/likelihood.h"

enum { MOST_HALVINGS = 60, MOST_ITERATIONS = 200 }; /* of any loop that solves the model */
static const double NEGLIGIBLE_GAIN = 1e-6;         /* in log likelihood */

static const double DENSITY_ROUNDING = 1e-11; /* relative, in a log density */

typedef struct LatentModel LatentModel;

typedef struct Approximation {
    const char *name;
    /* log L at the prior that is set. Leaves the model solved, and linearized there. */
    Status (*likelihood)(Context *cx, LatentModel *model, const Covariance *c, double *loglik);
    /* Optional. After that: works out afresh what `likelihood` takes to change little with c. */
    Status (*calibrate)(Context *cx, LatentModel *model);
} Approximation;

extern const Approximation APPROXIMATION_CORRECTED, APPROXIMATION_VARIATIONAL,
    APPROXIMATION_CLASSICAL;

/* A value of the field. Q Y comes for nothing with each Newton step, even where Q is not at hand.
 */
typedef struct FieldValue {
    double *y, *qy;
} FieldValue;

struct LatentModel {
    /* The caller sets these. */
    Observations data;
    LatentField field;
    const Approximation *approximation;
    bool mean_one; /* eta also has -var(Y) / 2, so that the field's factor has the mean 1 */
    const double *beta_prior; /* P, in the design's basis; may be NULL */
    double tolerance;         /* a gain in log L that is not worth another round, if variational */

    /* The last solution, from which the next one starts. */
    double beta[MAX_TERMS]; /* in the design's basis */
    FieldValue mode;        /* m */
    bool is_solved;
    /* If it `is_current`, all below is as latent_likelihood left it, with these. */
    bool is_current;
    Covariance covariance_solved;
    double loglik;
    /* If corrected: the skew term and the slope of its logarithm in beta, when last calibrated, and
     * what its pull adds to beta. */
    double calibrated_skew, skew_slope[MAX_TERMS], beta_correction[MAX_TERMS];
    double step_length; /* the share of Newton's step for beta that is best taken, if classical */

    /* By row. */
    double *fixed;          /* eta less the field */
    double *eta, *spread;   /* its mean, and the variance over which the likelihood is averaged */
    double *slope, *weight; /* of the likelihood there */

    /* After latent_linearize. */
    double *variance;   /* by node: the diagonal of S */
    double *response;   /* for each term, by node: how far m gives way as its coefficient grows */
    double *covariance; /* of beta, given the field's parameters */

    int threads;
    FieldValue trial;
    double *node_weight; /* W */
    double *work;        /* by row */
};

static inline size_t latent_nterms(const LatentModel *model)
{
    return model->data.basis ? model->data.basis->design.nterms : 0;
}

/* Completes a model whose caller's fields are set. */
Status latent_open(Context *cx, Arena *arena, LatentModel *model);

/* Forgets the last solution. */
void latent_restart(LatentModel *model);

/* Starts from the solution of another model, in which row row[i] is most like row i of this one. */
void latent_start_from(LatentModel *model, const LatentModel *other, const Index *row);

/* log L with this covariance. */
Status latent_likelihood(Context *cx, LatentModel *model, const Covariance *c, double *loglik);

/* After that: how the variational bound changes, to first order, on the way to each of n
 * covariances close by. */
Status latent_bound_changes(Context *cx, LatentModel *model, const Covariance *moved, int n,
                            double *changes);

typedef struct Neighbour {
    double loglik, beta[MAX_TERMS];
} Neighbour;

/* After latent_likelihood with the first of the models: the same at n covariances near that one.
 * The others are of the same data and field, and let as many threads work. */
Status latent_neighbours(Context *cx, LatentModel *const *models, size_t nmodels,
                         const Covariance *near, size_t n, Neighbour *out);

/* Readies the approximation for covariances near this one. */
Status latent_calibrate(Context *cx, LatentModel *model, const Covariance *c);

/* After latent_likelihood: the posterior mean and variance of each eta, to within a gain of
 * `tolerance`, with the uncertainty of beta. Leaves `weight` to match, and in `shifts` a vector by
 * row for each term. Independent standard normal multiples of those add up to what the uncertainty
 * of beta adds to eta. */
Status latent_posterior(Context *cx, LatentModel *model, double tolerance, double *mean,
                        double *variance, double *shifts);

/* After either: beta and, unless that is NULL, its covariance, for the design's terms. */
void latent_coefficients(const LatentModel *model, double *beta, double *covariance);

static inline bool latent_broke_down(Status status)
{
    return status == STATUS_NO_CONVERGENCE || status == STATUS_INDEFINITE;
}

/* For a search, which takes parameters at which the steps break down as merely bad ones. If that is
 * what the status says, it restarts the model, makes the value infinite and gives STATUS_OK. */
Status latent_forgive(LatentModel *model, Status status, double *value);

/* by_node := the sum of by_row over the rows of each node */
void latent_sum_by_node(const LatentModel *model, const double *by_row, double *by_node);

/* The steps that the approximations are made of. */

/* Finds the variational Gaussian for beta as it is. */
Status latent_solve_given_beta(Context *cx, LatentModel *model);

/* Sets `fixed` from beta. */
void latent_set_fixed(LatentModel *model);

/* The sum of E l_i - (Y' Q Y + beta' P beta) / 2, for the present `fixed` and these variances by
 * row. Leaves eta, and writes the slopes and weights there. */
double latent_log_joint(LatentModel *model, FieldValue at, const double *variance, double *weight);

/* Sets W from the weights. */
Status latent_condition(Context *cx, LatentModel *model);

/* Sets `trial` to where Newton's step from m leads, with the present W and slopes. */
void latent_newton_trial(LatentModel *model);

/* Moves `trial` half way back to m. */
void latent_halve_trial(LatentModel *model);

/* Makes `trial` the new m. */
void latent_accept_trial(LatentModel *model);

/* Sets `response` and `covariance` for the present weights. */
Status latent_respond(Context *cx, LatentModel *model);

/* Those, and `variance`. */
Status latent_linearize(Context *cx, LatentModel *model);

/* After that: how eta_i follows coefficient k, as the field gives way. */
static inline double latent_effect(const LatentModel *model, size_t k, size_t i)
{
    return model->data.basis->vectors[k * model->data.n + i] -
           model->response[k * model->field.n + model->data.node[i]];
}

typedef struct BetaStep {
    double score[MAX_TERMS], step[MAX_TERMS];
    double gain; /* that the whole step promises */
} BetaStep;

/* Writes the derivative of latent_log_joint in beta. */
void latent_score(const LatentModel *model, BetaStep *newton);

/* Completes Newton's step from its score. */
void latent_newton(const LatentModel *model, BetaStep *newton);
