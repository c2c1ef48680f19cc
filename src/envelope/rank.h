/* Global envelope tests (Myllymaki, Mrkvicka and others): one ordering of whole curves. */
#pragma once

#include "base/arena.h"

typedef enum Measure { MEASURE_ERL, MEASURE_AREA } Measure;
typedef enum Alternative { TWO_SIDED, ALTERNATIVE_LESS, ALTERNATIVE_GREATER } Alternative;

typedef struct RankSpec {
    const double *curves; /* a row each, the data's first; NaN where undefined */
    Index ncurves, length;
    Measure measure;
    Alternative alternative;
    double alpha;
} RankSpec;

typedef struct Envelope {
    double p;              /* the share of curves at least as extreme as the data's */
    double *lower, *upper; /* the hull of the least extreme; infinite on a side not tested */
    double *central;       /* the mean of the simulations */
    size_t undefined;      /* NaN among the simulated values */
} Envelope;

/* An undefined value is least extreme, and the others in its column are ranked among themselves.
 * The caller provides the envelope's arrays. */
Status rank_curves(Context *cx, const RankSpec *spec, Envelope *out);
