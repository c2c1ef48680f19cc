local lc = require "lincox"
local T = require "helpers"

describe("minimum contrast", function()
    local X = T.chicago
    local g = lc.summary.pcf(X, { r = lc.linspace(0, 100, 50), bandwidth = "all_pairs", edge = "none" })
    local function paper(model, fixed, start)
        return lc.estimate.min_contrast(g, { model = model, fixed = fixed, start = start, rmin = 20,
            match_smoothing = false })
    end

    it("finds the reference estimates", function()
        local lgcp, icp, pcpp = paper("lgcp"), paper("icp", { h = 2 }), paper("pcpp", { h = 1 })
        T.close({ lgcp.parameters.sigma2, lgcp.parameters.s, lgcp.parameters.rho }, { 1.708, 0.0214, 0.0037239 }, 1e-3)
        T.close({ icp.parameters.sigma2, icp.parameters.s }, { 12.16, 0.00754 }, 1e-3)
        T.close(pcpp.parameters.s, 0.0094, 1e-3)
        assert.is_true(lgcp.converged and icp.converged and pcpp.converged)
    end)

    it("ends in the same place from a poor start", function()
        T.close(paper("lgcp", nil, { s = 0.3, sigma2 = 0.01 }).parameters.s, paper("lgcp").parameters.s, 1e-4)
    end)

    it("says when a parameter runs to a bound", function()
        local said, fit = T.told(paper, "icp", { h = 1 })
        T.contains(said, "sigma2 ran to its upper bound")
        T.contains(tostring(fit), "NOT converged")
        assert.same({ "sigma2" }, fit.at_bound)
        assert.is_false(fit.converged)
    end)

    for _, edge in ipairs { "none", "renormalize" } do
        it("smooths the model as plain quadrature does, with edge = " .. edge, function()
            local curve = lc.summary.pcf(X, { rmax = 100, bandwidth = 6, edge = edge })
            local fit = lc.estimate.min_contrast(curve, { fixed = { sigma2 = 1.5, s = 0.03 }, q = 1 })
            local t, sum = lc.linspace(0.005, 149.995, 15000), 0
            for i, r in ipairs(curve.r) do
                local kernel = (((t - r) / 6) ^ 2 * -0.5):map("exp")
                local mass = edge == "none" and 6 * math.sqrt(2 * math.pi) / 0.01 or kernel:sum()
                sum = sum + ((kernel * fit.model:pcf(t)):sum() / mass - curve.value[i]) ^ 2
            end
            T.close(fit.objective, sum / #curve.r, 1e-3)
        end)
    end

    it("does not depend on the units", function()
        local feet = lc.estimate.min_contrast(X).parameters
        local miles = lc.estimate.min_contrast(T.redrawn(X, { scale = 1 / 5280 })).parameters
        T.close({ miles.sigma2, miles.s / 5280 }, { feet.sigma2, feet.s }, 1e-4)
    end)

    it("refuses what it cannot fit", function()
        T.fails("no parameter of this model", paper, "pcpp", { sigma2 = 2 })
        T.fails("beyond the curve", lc.estimate.min_contrast, g, { rmax = 200 })
        T.fails("the fit needs 2", lc.estimate.min_contrast, g, { rmin = 99 })
        T.fails("pair correlation or the K", lc.estimate.min_contrast, lc.summary.g(X))
        T.fails("settled by the curve", lc.estimate.min_contrast, g, { metric = "geodesic" })
        T.fails('"resistance"', lc.estimate.min_contrast, X, { metric = "geodesic" })
    end)
end)
