/* The size limits, all in one place; docs/limits.md explains them. */
#pragma once

enum {
    MAX_SEGMENTS = 50000000,
    MAX_SITES = 50000000,    /* in a grid */
    MAX_PARTS = 10000000,    /* in a partition */
    MAX_POINTS = 20000000,   /* in a simulated pattern */
    MAX_ENTRIES = 400000000, /* in an array or a matrix: 3.2 GB */
    MAX_DENSE = 15000,       /* order of a matrix that is factored */
    MAX_EIGEN = 5000,        /* order of a matrix that is diagonalized */
    MAX_DENSE_LATENT = 4000, /* order of a matrix that is factored hundreds of times */
    MAX_PERMANENT = 18,      /* order of a matrix whose alpha-permanent is taken */
    MAX_SAMPLER_TERMS = 100000,
    MAX_TERMS = 200,           /* of a trend */
    MAX_FIELDS = 1000,         /* h, in an ICP or a PCPP */
    MAX_SIMULATIONS = 1000000, /* in an envelope or a bootstrap */
    MAX_NEAR_PAIRS =
        150000000,      /* that are kept for permutations of the times: 1.8 GB with weights */
    MAX_PERIODS = 120,  /* of a risk fit or a density */
    MAX_BINS = 4000000, /* in the histogram behind a pair correlation */
    MAX_LINE = 1 << 24, /* bytes in one record of a text file */
    MAX_UNPACKED = 2000000000, /* bytes that a compressed file or an archive holds */
    MAX_XML = 500000000,       /* bytes of GraphML, which takes ten times that to parse */
    MAX_THREADS = 1024,
};
