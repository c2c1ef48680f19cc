-- What is known of the models beyond their second order.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local cox = api.module("cox")
local field = require "lincox.network.field"
local grid = require "lincox.network.grid"
local intensity = require "lincox.cox.intensity"
local report = require "lincox.internal.report"

local Model = api.class("Model")

local function require_kind(model, kind)
    if model.kind ~= kind then
        report.fail("is defined for cox.%s only, and this is a %s", kind, cox._TITLES[model.kind])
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
    return options.log and log or math.exp(log)
end

function field.formulas.palm(terms, X)
    local exponent = 0
    for i = 1, #terms.points do
        local distances = terms.points:take { i }:distances { to = X, metric = terms.gp.metric }
        exponent = exponent + terms.gp:covariance(distances:flatten())
    end
    return field.evaluate(terms.rho, X, "rho") * exponent:map("exp")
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
    local net = X.network
    core.gp.check(self.gp, net._handle)
    local step = math.min(math.max(self.gp:_distance_at(0.9), net.length / 2e6), net.length / 20000)
    local sites = grid.build(net, { spacing = step, centred = true })
    local terms = { name = "palm", rho = intensity.on(net, self.rho, "rho"), gp = self.gp, points = X }
    local rho = field.new(sites, field.formulas.palm(terms, sites), { name = "intensity", _formula = terms })
    return cox.lgcp { rho = rho, gp = self.gp }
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
    if not cox[self.kind] then
        report.fail("is defined for Cox processes only, and this is a %s", cox._TITLES[self.kind])
    end
    return intensity.total(net, intensity.on(net, self.rho, "rho")) * math.sqrt(self:cluster_index())
end
