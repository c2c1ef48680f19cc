-- The class of models.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local field = require "lincox.network.field"
local intensity = require "lincox.model.intensity"
local kinds = require "lincox.model.kinds"
local latent = require "lincox.model.latent"
local palm = require "lincox.model.palm"
local posterior = require "lincox.model.posterior"
local process = require "lincox.gp.process"
local report = require "lincox.internal.report"
local simulate = require "lincox.model.simulate"

local models = {}

---A point process. It belongs to no network, unless its intensity is a field.
---@class Model
---@field kind string The name of the function that made it.
---@field rho? intensity Its intensity.
---@field gp? Process The Gaussian process behind it.
---@field h? integer How many independent fields it has.
---@field metric? metric The metric of its covariance, or of its inhibition.
---@field distance? number For sequential inhibition, the least distance between points.
---@field n? integer For sequential inhibition, the number of points.
local Model = api.class("Model")

function models.new(kind, state)
    if (state.h or 1) > core.limits.fields then
        report.fail("h must be at most %d, got %d", core.limits.fields, state.h)
    elseif api.class_of(state.rho) == "Field" then
        intensity.on(state.rho.network, state.rho, "rho")
    end
    state.kind = kind
    if state.gp then
        state.metric = state.gp.metric
    end
    return api.new(Model, state)
end

-- Raises unless the model's moments are known functions of distance.
function Model:_require_moments()
    if not kinds[self.kind].has_moments then
        report.fail("no formula is known for the moments of %s; simulate it", kinds[self.kind].title)
    elseif self.gp then
        self.gp:_require_isotropy("this")
    end
end

local function moment(model, name, r)
    model:_require_moments()
    return process.at_distances(r, function(array)
        if array:max() == math.huge and name == "k" then
            report.fail("distances must be finite")
        end
        local values = core.cox[name](model, array)
        if values:_finite():_first_false() then
            report.fail("the result is too large for a number, with sigma2 = %g", model.gp.sigma2)
        end
        return values
    end)
end

---Gives the pair correlation at one or several distances. Above 1 means clustering.
---```lua
---print(lc.cox.lgcp { rho = 1, gp = lc.gp.exponential { s = 0.02 } }:pcf { 0, 50 })
---```
---@param r distance|numbers The distances.
---@return number|Array
function Model:pcf(r)
    return moment(self, "pcf", r)
end

---Gives the K function, the integral of the pair correlation, at one or several distances.
---```lua
---print(lc.cox.lgcp { rho = 1, gp = lc.gp.exponential { s = 0.02 } }:k(50))
---```
---@param r distance|numbers The distances.
---@return number|Array
function Model:k(r)
    return moment(self, "k", r)
end

---Gives the cluster index g(0) - 1, which is 0 for a Poisson process.
---```lua
---print(lc.cox.pcpp { rho = 1, gp = lc.gp.exponential { s = 0.02 } }:cluster_index())
---```
---@return number
function Model:cluster_index()
    return self:pcf(0) - 1
end

-- The options may hold more than those of a simulation, and `many` if there will be hundreds of draws.
function Model:_sampler(net, options)
    return simulate.sampler(self, net, kinds[self.kind].simulator(self, net, options), options.seed)
end

---@class SimulationOptions: MethodOptions
---@field grid? grid Where the Gaussian fields are drawn; they are constant on its cells. By default it has
---  the spacing of `Process:spacing`, and an ICP needs none.
---@field tolerance? positive How far a field may differ from its value at the nearest site. It sets the spacing
---  of the default grid, as in `Process:spacing`.

---Prepares to draw patterns on a network.
---```lua
---local model = lc.cox.lgcp { rho = 20, gp = lc.gp.exponential { s = 5 } }
---local sampler = model:sampler(lc.data.simplenet(), { seed = 1 })
---print(#sampler:draw(1), #sampler:draw(2))
---```
---@param net Network The network.
---@param options? SimulationOptions
---@return Sampler
function Model:sampler(net, options)
    return self:_sampler(net, options)
end

---Draws one pattern: the first of the sampler with the same options.
---```lua
---local model = lc.cox.lgcp { rho = 0.004, gp = lc.gp.exponential { s = 0.02, sigma2 = 1.7 } }
---local X = model:simulate(lc.data.chicago().network, { seed = 1, grid = { density = 0.02 } })
---print(X, X.intensity)
---```
---@param net Network The network.
---@param options? SimulationOptions
---@return Pattern
function Model:simulate(net, options)
    local sampler = self:_sampler(net, options)
    local _ <close> = sampler._handle
    return sampler:draw(1)
end

local function require_kind(model, kind)
    if model.kind ~= kind then
        report.fail("is defined for cox.%s only, and this is a %s", kind, kinds[model.kind].title)
    end
end

---@class ProductDensityOptions
---@field log? boolean Gives the logarithm, which does not underflow for many points.

---Gives the n-th order product density at the n points of a pattern. A PCPP takes at most 18 points,
---since its density is a permanent.
---```lua
---local model = lc.cox.pcpp { rho = 0.004, gp = lc.gp.exponential { s = 0.01 } }
---print(model:product_density(lc.data.chicago():take { 1, 2, 3 }))
---```
---@param X Pattern The points.
---@param options? ProductDensityOptions
---@return number
function Model:product_density(X, options)
    self:_require_moments()
    local rho = field.evaluate(self.rho, X, "rho")
    if rho:min() < 0 then
        report.fail("rho must be 0 or more, got %g", rho:min())
    end
    local log = rho:map("log"):sum() + core.cox.log_product_density(self, X.network._handle, X._places)
    if not options.log and math.abs(log) > 700 and log > -math.huge then
        report.fail("the density is exp(%g), which a number cannot hold; pass log = true", log)
    end
    if options.log then
        return log
    end
    return math.exp(log)
end

---Gives an LGCP's reduced Palm model: what the other points are, given points at these places. It is an
---LGCP with the same covariance and the intensity rho(v) exp(c(u_1, v) + ... + c(u_n, v)).
---```lua
---local model = lc.cox.lgcp { rho = 0.004, gp = lc.gp.exponential { s = 0.02 } }
---print(model:palm(lc.data.chicago():take { 1 }))
---```
---@param X Pattern The given points; at least one.
---@return Model
function Model:palm(X)
    require_kind(self, "lgcp")
    self:_require_moments()
    if #X == 0 then
        report.fail("X must hold at least one point")
    end
    core.gp.check(self.gp, X.network._handle)
    return models.new(self.kind, { rho = palm.intensity(self.rho, self.gp, X), gp = self.gp })
end

---Gives an ICP's mean selection probability (1 + 2 sigma2)^(-h / 2): the share of parents that it keeps.
---```lua
---print(lc.cox.icp { rho = 1, gp = lc.gp.exponential { s = 1, sigma2 = 4 } }:selection_probability())
---```
---@return number
function Model:selection_probability()
    require_kind(self, "icp")
    return (1 + 2 * self.gp.sigma2) ^ (-self.h / 2)
end

---Bounds the total variation distance from a Cox process to the Poisson process of the same intensity,
---by the expected count times the root of the cluster index. It tells something only when below 1.
---```lua
---local model = lc.cox.lgcp { rho = 1, gp = lc.gp.exponential { s = 1, sigma2 = 0.01 } }
---print(model:poisson_distance_bound(lc.data.simplenet()))
---```
---@param net Network The network.
---@return number
function Model:poisson_distance_bound(net)
    if not kinds[self.kind].is_cox then
        report.fail("is defined for Cox processes only, and this is a %s", kinds[self.kind].title)
    end
    return intensity.total(net, intensity.on(net, self.rho, "rho")) * math.sqrt(self:cluster_index())
end

---@class PosteriorOptions
---@field grid? grid The cells in which events are counted. By default they are centred, five to a correlation
---  range if that is affordable.
---@field dense? boolean Uses dense matrices for the exponential on a forest too, as a check.

---Gives what a pattern says about the random intensity of this LGCP.
---```lua
---local model = lc.cox.lgcp { rho = 0.004, gp = lc.gp.whittle_matern { kappa = 0.01, sigma2 = 2 } }
---print(model:posterior(lc.data.chicago()))
---```
---@param X Pattern The events.
---@param options? PosteriorOptions
---@return Posterior
function Model:posterior(X, options)
    require_kind(self, "lgcp")
    local problem <close>, sites = latent.given_model(self, X, options)
    return posterior.of_problem(problem, self.gp, X, sites)
end

function Model:_describe()
    local kind = kinds[self.kind]
    return kind.describe(self, kind.title)
end

return models
