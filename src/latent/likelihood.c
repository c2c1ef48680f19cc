#include "latent/likelihood.h"

#include <string.h>

#define EACH_LIKELIHOOD(ROW) ROW(LIKELIHOOD_POISSON)

#define DECLARE(name) extern const Likelihood name;
#define ADDRESS(name) &(name),

EACH_LIKELIHOOD(DECLARE)
static const Likelihood *const LIKELIHOODS[] = {EACH_LIKELIHOOD(ADDRESS) NULL};

const Likelihood *likelihood_named(const char *name)
{
    for (const Likelihood *const *likelihood = LIKELIHOODS; *likelihood; likelihood++)
        if (strcmp((*likelihood)->name, name) == 0)
            return *likelihood;
    return NULL;
}
