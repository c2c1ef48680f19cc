#pragma once

#include "base/arena.h"

/* The sum over permutations of alpha^cycles times the product of the n by n matrix r along them. */
Status alpha_permanent(Context *cx, const double *r, int n, double alpha, double *out);
