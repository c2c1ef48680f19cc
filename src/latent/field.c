#include "latent/field.h"

#include "network/mesh.h"

const Algebra *field_algebra(const Covariance *c, const Network *net, bool dense)
{
    if (!covariance_is_markov(c, net) || (dense && c->family->is_isotropic))
        return &ALGEBRA_DENSE;
    return &ALGEBRA_SPARSE;
}

Status field_on_sites(Context *cx, Arena *arena, Network *net, Places sites, const Covariance *c,
                      bool dense, LatentField *out, const Index **node)
{
    TRY(covariance_check(cx, c, net));
    if (field_algebra(c, net, dense) == &ALGEBRA_SPARSE) {
        Mesh mesh;
        TRY(mesh_build(cx, arena, net, sites, &mesh));
        *node = mesh.node;
        return field_on_graph(cx, arena, c->family, mesh.nnodes, mesh.links, mesh.nlinks, out);
    }
    Index *in_order = NEW(arena, Index, sites.n);
    TRY(arena_check(cx, arena));
    for (Index i = 0; i < sites.n; i++)
        in_order[i] = i;
    *node = in_order;
    return field_dense(cx, arena, net, sites, out);
}

static Status absent_prior(Context *cx, LatentField *field, const Covariance *c)
{
    return STATUS_OK;
}

static Status absent_condition(Context *cx, LatentField *field, const double *weight)
{
    return context_poll(cx);
}

static void absent_solve(LatentField *field, double *x)
{
    x[0] = 0;
}

static Status absent_variance(Context *cx, LatentField *field, double *variance)
{
    variance[0] = 0;
    return STATUS_OK;
}

Status field_absent(Context *cx, Arena *arena, LatentField *out)
{
    static const Algebra ABSENT = {"none", absent_prior, absent_condition, absent_solve,
                                   absent_variance};
    *out = (LatentField){&ABSENT, NULL, 1, NEW_ZEROED(arena, double, 1)};
    return arena_check(cx, arena);
}
