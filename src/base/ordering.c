#include "base/ordering.h"

void ordering_start(cholmod_common *common, int layout)
{
    cholmod_start(common);
    common->print = 0;
    common->supernodal = layout;
    for (int k = 0; k < 3; k++) /* columns join a supernode only if they share their rows */
        common->nrelax[k] = common->zrelax[k] = 0;
    common->nmethods = 1;
    common->method[0].ordering = CHOLMOD_AMD;
}

cholmod_factor *ordering_analyse(Index n, const Link *links, Index nlinks, cholmod_common *common)
{
    cholmod_triplet *triplets = cholmod_allocate_triplet(n, n, nlinks, 1, CHOLMOD_PATTERN, common);
    if (!triplets)
        return NULL;
    for (Index k = 0; k < nlinks; k++) {
        ((int *)triplets->i)[k] = links[k].from;
        ((int *)triplets->j)[k] = links[k].to;
    }
    triplets->nnz = nlinks;
    cholmod_sparse *pattern = cholmod_triplet_to_sparse(triplets, 0, common);
    cholmod_free_triplet(&triplets, common);
    cholmod_factor *factor = pattern ? cholmod_analyze(pattern, common) : NULL;
    cholmod_free_sparse(&pattern, common);
    return factor;
}
