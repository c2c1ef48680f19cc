/* Point process models, less their intensity, and their second-order theory. A Cox process has the
 * random intensity rho(u) R(u), where the residual R has mean 1 and comes from Gaussian fields. */
#pragma once

#include "gp/covariance.h"

typedef enum ModelKind {
    MODEL_POISSON, /* R = 1 */
    MODEL_LGCP,    /* R = exp(Y - var Y / 2) */
    MODEL_ICP,     /* R = (1 + 2 sigma2)^(h/2) exp(-Y_1^2 - ... - Y_h^2) */
    MODEL_PCPP,    /* R = (Y_1^2 + ... + Y_h^2) / h, with sigma2 = 1 */
    MODEL_DPP,     /* no Cox process: determinantal, with kernel rho r(d) */
} ModelKind;

typedef struct Model {
    ModelKind kind;
    Covariance gp; /* isotropic, for everything in this header */
    int h;
} Model;

/* Replaces each distance by the pair correlation there. */
void model_pcf(const Model *model, double *t, size_t n);

/* K(r), the integral of the pair correlation from 0, to about ten digits. Quickest if r ascends. */
Status model_k(Context *cx, const Model *model, const double *r, size_t n, double *k);

/* The logarithm of the product density of the points, divided by their intensities. */
Status model_log_product_density(Context *cx, const Model *model, Network *net, Places points,
                                 double *out);
