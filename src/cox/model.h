/* Point process models, less their intensity, and their second-order theory. A Cox process has the
 * random intensity rho(u) R(u), where the residual R has mean 1 and comes from Gaussian fields. */
#pragma once

#include "gp/covariance.h"

typedef struct Model Model;

/* A kind of model is a row of cox/kinds.c. */
typedef struct ModelKind {
    const char *name;
    bool has_field;
    bool has_h;           /* it is driven by the sum of squares of h fields, and not by one field */
    Index most_points;    /* of `log_density` */
    double most_variance; /* where estimators stop looking for sigma2; 0 if sigma2 is always 1 */
    /* The rest is for a kind with a field. `pcf` replaces each correlation by g. */
    void (*pcf)(const Model *model, double *r, size_t n);
    /* As model_log_product_density, from the lower triangle of the points' correlations, which it
     * may overwrite. */
    Status (*log_density)(Context *cx, const Model *model, double *r, Index n, double *out);
    /* For a Cox process: replaces each value of what drives it by R, given the field's variance. */
    void (*residual)(const Model *model, const double *variance, double *x, size_t n);
} ModelKind;

struct Model {
    const ModelKind *kind;
    Covariance gp; /* isotropic, for everything in this header */
    int h;
};

/* Ends with a row that has no name. */
extern const ModelKind MODEL_KINDS[];

/* NULL for an unknown name. */
const ModelKind *model_kind_named(const char *name);

/* Replaces each distance by the pair correlation there. */
void model_pcf(const Model *model, double *t, size_t n);

/* K(r), the integral of the pair correlation from 0, to about ten digits. Quickest if r ascends. */
Status model_k(Context *cx, const Model *model, const double *r, size_t n, double *k);

/* The logarithm of the product density of the points, divided by their intensities. */
Status model_log_product_density(Context *cx, const Model *model, Network *net, Places points,
                                 double *out);
