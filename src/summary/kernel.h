/* The Gaussian kernel that turns weighted pairs into a pair correlation. */
#pragma once

#include "summary/pairs.h"

typedef struct Kernel {
    double bandwidth; /* its standard deviation */
    bool renormalize; /* divide by the part of its mass that falls on positive distances */
} Kernel;

/* How many bandwidths the kernel reaches; 6e-7 of its mass lies beyond. */
enum { KERNEL_REACH = 5 };

/* What the smoothed sum at r is divided by. */
double kernel_divisor(Kernel kernel, double r);

/* A lattice that covers the kernel around rmax, so fine that binning errs by about 1e-4. */
Status kernel_lattice(Context *cx, Kernel kernel, double rmax, Lattice *out);

void kernel_smooth(Kernel kernel, Lattice lattice, const double *mass, const double *r, size_t nr,
                   double *pcf);
