-- The kinds of model, by name. Each has
--   title, article
--   simulator(model, net, options)   as in model/simulate.lua
--   describe(model, title)
--   load(process, net, rho)          if it exists only where that is at most 1; nil where that cannot be told
--   repels                           true if its points keep apart
-- and, if src/cox/kinds.c knows it, has_moments, has_variance, has_h and is_cox from there.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local determinantal = require "lincox.model.determinantal"
local intensity = require "lincox.model.intensity"
local simulate = require "lincox.model.simulate"

local function describe_by_intensity(model, title)
    local text = ("%s, %s"):format(title, intensity.describe(model.rho))
    if model.h then
        text = text .. ", h = " .. model.h
    end
    if model.gp then
        text = text .. "\n  " .. tostring(model.gp)
    end
    return text
end

local function describe_inhibition(model, title)
    return ("%s of %d points at least %g apart (%s metric)"):format(title, model.n, model.distance, model.metric)
end

local kinds = {
    poisson = { title = "Poisson process", simulator = simulate.poisson },
    lgcp = { title = "log Gaussian Cox process", simulator = simulate.on_grid },
    icp = { title = "interrupted Cox process", article = "an", simulator = simulate.by_thinning },
    pcpp = { title = "permanental Cox process", simulator = simulate.on_grid },
    dpp = { title = "determinantal point process", simulator = determinantal.simulator, load = determinantal.load,
        repels = true },
    ssi = { title = "simple sequential inhibition", simulator = simulate.inhibition, describe = describe_inhibition,
        repels = true },
}

for name, kind in pairs(kinds) do
    kinds[name] = api.merge({ article = "a", describe = describe_by_intensity }, core.kinds[name] or {}, kind)
end

return kinds
