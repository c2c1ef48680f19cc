-- The paper's dendrite analysis, on the public dendrite: an ICP whose intensity differs between the
-- main branch and the side branches, under five covariances. The paper's own dendrite is not public,
-- so the method is the same and the figures are not. The longest path stands in for the main branch.
--
--     scripts/run examples/dendrite.lua [folder for the figures]
local lc = require "lincox"

-- Two spines have the same coordinates, which no Cox process would give.
local spines = lc.data.dendrite():jitter { radius = 0.1, seed = 1 }
local net = spines.network

-- In a tree, the place farthest from any other is an end of a longest path.
local function segments_of_longest_path()
    local vertices = net:grid { spacing = net.length }
    local function from(k) return vertices:take { k }:distances { to = vertices }:row(1) end
    local function farthest(distances)
        for k, d in ipairs(distances) do
            if d == distances:max() then
                return k
            end
        end
    end
    local from_one_end = from(farthest(from(1)))
    local detour = from_one_end + from(farthest(from_one_end)) - from_one_end:max()
    local on_path = {}
    for i = 1, net.nsegments do
        local segment = net:segment(i)
        on_path[i] = detour[segment.from] + detour[segment.to] < 1e-9
    end
    return on_path
end

local on_main = segments_of_longest_path()
local trend = lc.estimate.poisson(spines, { covariates = { main = function(place) return on_main[place.seg] end } })
local side = math.exp(trend.coefficients.intercept)
print(("intensity %.3f on the main branch and %.3f on the side branches\n"):format(
    side * math.exp(trend.coefficients.main), side))

-- The paper's range and powers. Its kernel, with no correction near 0, would hide the weak clustering of
-- these spines altogether, so the kernel is the default one.
local g = lc.summary.pcf(spines, { rmax = 50, intensity = trend })
local function fit(covariance, tau)
    return lc.estimate.min_contrast(g, { model = "icp", covariance = covariance, fixed = { h = 1, tau = tau }, q = 1 })
end

lc.quiet(true) -- each fit's warnings are printed with it
local fits = { fit("exponential"), fit("gamma"), fit("inverse_gamma"), fit("gig"), fit("inverse_gamma", 2) }
for _, f in ipairs(fits) do
    print(f.model.gp)
    for _, warning in ipairs(f.warnings) do
        print("    " .. warning)
    end
end

local folder = lc.folder(arg[1] or "out/dendrite")
lc.plot({ trend.intensity, spines }, folder .. "/data.png")
lc.plot({ fits[1], fits[5] }, folder .. "/pcf.png", { labels = { "exponential", "inverse gamma, tau = 2" } })
for _, chosen in ipairs { fits[1], fits[5] } do
    local family = chosen.model.gp.family
    local test = lc.envelope.test(spines, chosen, { nsim = 999, rmax = 15, seed = 1 })
    print(("\n%s: %s"):format(family, test))
    lc.plot(test, ("%s/envelope_%s.png"):format(folder, family), { title = family:gsub("_", " ") })
end
print("\nfigures are in " .. folder)
