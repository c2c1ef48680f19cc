/* Means over a standard normal variable Z: E f(Z) is about the sum of weight * f(z). This is the
 * Gauss-Hermite rule, exact up to degree 13. */
#pragma once

enum { NORMAL_POINTS = 7 };

static const struct {
    double z, weight;
} NORMAL_RULE[NORMAL_POINTS] = {
    {-3.7504397177257425, 5.4826885597221730e-4}, {-2.3667594107345411, 3.0757123967586515e-2},
    {-1.1544053947399682, 2.4012317860501270e-1}, {0, 4.5714285714285714e-1},
    {1.1544053947399682, 2.4012317860501270e-1},  {2.3667594107345411, 3.0757123967586515e-2},
    {3.7504397177257425, 5.4826885597221730e-4},
};
