/* The Whittle-Matern field with alpha = 2 (Bolin, Simas and Wallin); p holds the rate kappa.
 *
 * The pair of the field u and its slope is Markov. The pieces that meet at a place share one value,
 * and their outward slopes add up to 0. So a place with m pieces has m - 1 further nodes, and the
 * slope of its i-th piece is node i less node i - 1, where those exist. Slopes are taken in units
 * of 1 / kappa, and x is kappa times a length. */
#include "gp/families/common.h"

enum { SLOTS = 6 };

static const double RANGE = 2.1461932206205825; /* the x at which the correlation is 1 / e */
static const double SHORT = 0.03, LONG = 40;    /* below the first, the exact entries cancel */

/* The entries of a short piece grow as 1 / x^3, and would swamp the rest in rounding. Held to this,
 * a piece gives way by 1e-8 in variance, and rounding costs as much. */
static const double STIFFEST = 1e8;
static const double LEAST_MEAN_X = 1e-5; /* at which those errors add up to a thousandth */

/* A piece depends on these nodes, each of which adds to one of u(0), u'(0), u(l) and u'(l). */
static const int VARIABLE[SLOTS] = {0, 1, 1, 2, 3, 3};
static const double SIGN[SLOTS] = {1, 1, -1, 1, -1, 1};

typedef struct Piece {
    double length;
    Index node[SLOTS]; /* NONE where there is none */
} Piece;

typedef struct Layout {
    Piece *pieces;
    Index npieces;
} Layout;

/* Place v has the slope nodes first[v] .. first[v + 1], and `seen` of its pieces so far. */
static void set_end(Index v, const Index *first, Index *seen, Index *node)
{
    const Index own = first[v] + seen[v]++;
    node[0] = v;
    node[1] = own < first[v + 1] ? own : NONE;
    node[2] = own > first[v] ? own - 1 : NONE;
}

static Status lay_out(Context *cx, Arena *arena, Index nplaces, const Link *pieces, Index npieces,
                      SparseMatrix *q)
{
    SCOPED_ARENA(scratch);
    Index *first = NEW_ZEROED(&scratch, Index, nplaces + 1);
    Index *seen = NEW_ZEROED(&scratch, Index, nplaces);
    Layout *layout = NEW(arena, Layout, 1);
    Piece *own = NEW(arena, Piece, npieces);
    TRY(arena_check(cx, &scratch));
    TRY(arena_check(cx, arena));
    *layout = (Layout){own, npieces};
    for (Index k = 0; k < npieces; k++) {
        first[pieces[k].from + 1]++;
        first[pieces[k].to + 1]++;
    }
    first[0] = nplaces;
    for (Index v = 0; v < nplaces; v++)
        first[v + 1] = first[v] + MAX(first[v + 1] - 1, 0);

    Link *links = NULL;
    Index nlinks = 0;
    for (Index k = 0; k < npieces; k++) {
        Index *node = own[k].node;
        own[k].length = pieces[k].length;
        set_end(pieces[k].from, first, seen, node);
        set_end(pieces[k].to, first, seen, node + SLOTS / 2);
        for (int i = 0; i < SLOTS; i++)
            for (int j = 0; j < i; j++)
                if (node[i] != NONE && node[j] != NONE)
                    TRY(APPEND(cx, arena, links, nlinks, ((Link){node[i], node[j]})));
    }
    TRY(sparse_new(cx, arena, &SPARSE_SUPERNODAL, first[nplaces], links, nlinks, q));
    q->layout = layout;
    return STATUS_OK;
}

/* A piece adds this to the precision of u(0), u'(0), u(l) and u'(l), over 4 sigma2:
 *     a   b   e   f
 *     b   d  -f   g
 *     e  -f   a  -b
 *     f   g  -b   d */
typedef struct Entries {
    double a, b, d, e, f, g;
} Entries;

static Entries exact_entries(double x)
{
    const double s = sinh(x), c = cosh(x), k = 2 / (s * s - x * x);
    return (Entries){k * (s * c + x),  k * x * x, k * (s * c - x),
                     -k * (s + x * c), k * x * s, k * (x * c - s)};
}

/* Those of cubic Hermite elements: bending, twice the stiffness, the mass, and a boundary term. */
static Entries short_entries(double x)
{
    const double bend = MIN(12 / (x * x * x) + 0.4 / x, STIFFEST), turn = 1 / x + x / 6;
    const double mass = x / 420;
    return (Entries){.a = bend + 2 / x + 156 * mass,
                     .b = bend * x / 2 + 22 * x * mass - 1,
                     .d = bend * x * x / 4 + turn + 4 * x * x * mass,
                     .e = -bend - 2 / x + 54 * mass,
                     .f = bend * x / 2 - 13 * x * mass,
                     .g = bend * x * x / 4 - turn - 3 * x * x * mass};
}

static Status precision(Context *cx, const double *p, double sigma2, SparseMatrix *q)
{
    const Layout *layout = q->layout;
    double *link = q->by_link, total = 0;
    vector_fill(q->by_node, q->n, 0);
    for (Index k = 0; k < layout->npieces; k++) {
        const Index *node = layout->pieces[k].node;
        const double x = MAX(1 / STIFFEST, MIN(p[0] * layout->pieces[k].length, LONG));
        const Entries t = x < SHORT ? short_entries(x) : exact_entries(x);
        const double block[4][4] = {{t.a, t.b, t.e, t.f},
                                    {t.b, t.d, -t.f, t.g},
                                    {t.e, -t.f, t.a, -t.b},
                                    {t.f, t.g, -t.b, t.d}};
        for (int i = 0; i < SLOTS; i++) {
            if (node[i] == NONE)
                continue;
            const double *row = block[VARIABLE[i]];
            q->by_node[node[i]] += row[VARIABLE[i]] / (4 * sigma2);
            for (int j = 0; j < i; j++)
                if (node[j] != NONE)
                    *link++ = SIGN[i] * SIGN[j] * row[VARIABLE[j]] / (4 * sigma2);
        }
        total += x;
    }
    if (total < LEAST_MEAN_X * layout->npieces)
        return FAIL(cx, STATUS_INDEFINITE,
                    "with alpha = 2, the range can be at most 200,000 times the mean distance "
                    "between sites and vertices; use a greater kappa, or fewer sites");
    return STATUS_OK;
}

static void correlate(const double *p, double *t, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        const double x = MIN(p[0] * t[i], 1e3);
        t[i] = (1 + x) * exp(-x);
    }
}

static void set_range(double *p, const bool *fixed, double range)
{
    p[0] = RANGE / range;
}

const Family FAMILY_SMOOTH_WHITTLE_MATERN = {
    .name = "whittle_matern",
    .nparameters = 1,
    .parameters = {SCALE("kappa", NULL)},
    .correlate = correlate,
    .set_range = set_range,
    .stretch = rate_stretch,
    .markov = MARKOV_EVERYWHERE,
    .form = &SPARSE_SUPERNODAL,
    .precision = precision,
    .lay_out = lay_out,
};
