#include "summary/kernel.h"

#include "base/bounds.h"

enum { NODES_PER_BANDWIDTH = 24 };

double kernel_divisor(Kernel kernel, double r)
{
    return kernel.renormalize ? 0.5 * erfc(-M_SQRT1_2 * r / kernel.bandwidth) : 1;
}

Status kernel_lattice(Context *cx, Kernel kernel, double rmax, Lattice *out)
{
    double nodes = ceil((rmax / kernel.bandwidth + KERNEL_REACH) * NODES_PER_BANDWIDTH) + 1;
    if (!(nodes <= MAX_BINS && isnormal(kernel.bandwidth / NODES_PER_BANDWIDTH)))
        return FAIL(cx, STATUS_LIMIT,
                    "the bandwidth %g is too narrow for distances up to %g; use at least %.2g",
                    kernel.bandwidth, rmax, 1.1 * rmax * NODES_PER_BANDWIDTH / MAX_BINS);
    *out = (Lattice){kernel.bandwidth / NODES_PER_BANDWIDTH, (size_t)nodes};
    return STATUS_OK;
}

void kernel_smooth(Kernel kernel, Lattice lattice, const double *mass, const double *r, size_t nr,
                   double *pcf)
{
    enum { HALF = KERNEL_REACH * NODES_PER_BANDWIDTH };
    double taps[2 * HALF];
    for (size_t i = 0; i < nr; i++) {
        double centre = r[i] / lattice.step;
        Index first = MAX((Index)centre - HALF + 1, 0);
        Index n = MIN((Index)centre + HALF + 1, (Index)lattice.n) - first;
        for (Index j = 0; j < n; j++) {
            double z = (first + j - centre) * (1.0 / NODES_PER_BANDWIDTH);
            taps[j] = -0.5 * z * z;
        }
        vector_exp(taps, n);
        pcf[i] = vector_dot(taps, mass + first, n) /
                 (sqrt(2 * M_PI) * kernel.bandwidth * kernel_divisor(kernel, r[i]));
    }
}
