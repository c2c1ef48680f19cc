#include "cox/permanent.h"

/* It first sums the single cycles through each set, as paths from the set's lowest member, and
 * then the ways to divide a set into cycles: about 3^n / 2 steps in place of n!. */
Status alpha_permanent(Context *cx, const double *r, int n, double alpha, double *out)
{
    SCOPED_ARENA(scratch);
    const size_t nsets = (size_t)1 << n;
    double *paths = NEW_ZEROED(&scratch, double, nsets *n); /* by set and last member */
    double *cycles = NEW_ZEROED(&scratch, double, nsets),
           *whole = NEW_ZEROED(&scratch, double, nsets);
    TRY(arena_check(cx, &scratch));
    whole[0] = 1;
    for (size_t set = 1; set < nsets; set++) {
        TRY(context_poll(cx));
        int lowest = 0;
        while (!(set >> lowest & 1))
            lowest++;
        const size_t rest = set & (set - 1);
        paths[set * n + lowest] = rest == 0;
        for (int last = lowest; last < n; last++) {
            double weight = paths[set * n + last];
            cycles[set] += alpha * weight * r[last * n + lowest];
            for (int next = lowest + 1; next < n && weight != 0; next++)
                if (!(set >> next & 1))
                    paths[(set | (size_t)1 << next) * n + next] += weight * r[last * n + next];
        }
        whole[set] = cycles[set];
        for (size_t others = rest; others; others = (others - 1) & rest)
            whole[set] += cycles[set ^ others] * whole[others];
    }
    *out = whole[nsets - 1];
    return STATUS_OK;
}
