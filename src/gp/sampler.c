#include "gp/sampler.h"

Status sampler_build(Context *cx, Arena *arena, Network *net, Places sites, SamplerSpec spec,
                     Sampler *out)
{
    TRY(covariance_check(cx, &spec.covariance, net));
    spec.method = METHOD_DENSE;
    *out = (Sampler){.spec = spec, .nsites = sites.n, .batch = 1};
    TRY(mesh_build(cx, arena, net, sites, &out->mesh));
    return dense_prepare(cx, arena, net, sites, out);
}
