-- Whittle-Matern fields with alpha = 2, and with a stationary variance.
local core = require "lincox.core"
local latent = require "lincox.model.latent"
local lc = require "lincox"
local T = require "helpers"

-- Two loops that share a segment, a dead end, and lengths from 0.0005 to 6.
local net = lc.network.new {
    vertices = { { 0, 0 }, { 0.0005, 0 }, { 0.0005, 0.02 }, { 1, 0.5 }, { -0.3, 0.4 }, { 0.0005, -6 }, { 2, -1 } },
    edges = { { 1, 2 }, { 2, 3 }, { 3, 4 }, { 4, 5 }, { 5, 1 }, { 3, 5 }, { 2, 6 }, { 7, 4 }, { 2, 7 } },
}

-- Linear finite elements no longer than `step`, with lumped mass C: the rows of L = kappa^2 C + G, and C.
local function elements(kappa, step)
    local rows, mass = T.list(net.nvertices, function() return {} end), {}
    local function add(i, j, value) rows[i][j] = (rows[i][j] or 0) + value end
    for s = 1, net.nsegments do
        local segment = net:segment(s)
        local n, last = math.ceil(segment.length / step), segment.from
        local h = segment.length / n
        for k = 1, n do
            local node = k == n and segment.to or #rows + 1
            rows[node] = rows[node] or {}
            for i, j in pairs { [last] = node, [node] = last } do
                add(i, i, 1 / h + kappa ^ 2 * h / 2)
                add(i, j, -1 / h)
                mass[i] = (mass[i] or 0) + h / 2
            end
            last = node
        end
    end
    return rows, mass
end

-- The columns of the inverse for the vertices, by elimination from the last node.
local function inverse_columns(rows)
    for k = #rows, 1, -1 do
        for i, a in pairs(rows[k]) do
            for j, b in pairs(i < k and rows[k] or {}) do
                rows[i][j] = j < k and (rows[i][j] or 0) - a * b / rows[k][k] or rows[i][j]
            end
        end
    end
    return T.list(net.nvertices, function(v)
        local x = T.list(#rows, function(i) return i == v and 1 or 0 end)
        for k = #rows, 1, -1 do
            for i, a in pairs(rows[k]) do
                x[i] = i < k and x[i] - a * x[k] / rows[k][k] or x[i]
            end
        end
        for k = 1, #rows do
            for i, a in pairs(rows[k]) do
                x[k] = i < k and x[k] - a * x[i] or x[k]
            end
            x[k] = x[k] / rows[k][k]
        end
        return lc.array(x)
    end)
end

-- The covariance is 4 kappa^3 sigma2 L^-1 C L^-1.
local function by_elements(kappa, sigma2)
    local rows, mass = elements(kappa, 0.002 / math.max(kappa, 1))
    local columns = inverse_columns(rows)
    return function(v, w) return 4 * kappa ^ 3 * sigma2 * (columns[v] * lc.array(mass) * columns[w]):sum() end
end

-- A grid's first sites are the vertices.
local function covariances_with(process, sites, v)
    local problem <close> = latent.open(sites:take {}, sites, process, {}, {})
    core.latent.condition(problem, process, sites.cell * 0)
    return core.latent.solve(problem, lc.array(T.list(#sites, function(i) return i == v and 1 or 0 end)))
end

describe("a Whittle-Matern field with alpha = 2", function()
    it("matches fine finite elements, with loops and with lengths over four orders of magnitude", function()
        for _, kappa in ipairs { 0.2, 1, 5 } do
            local expected = by_elements(kappa, 1.5)
            local process = lc.gp.whittle_matern { kappa = kappa, sigma2 = 1.5, alpha = 2 }
            for _, spacing in ipairs { 100, 0.05 } do
                for v = 1, net.nvertices do
                    local found = covariances_with(process, net:grid { spacing = spacing }, v)
                    for w = 1, net.nvertices do
                        T.close(found[w], expected(v, w), 0, 3e-5 * math.sqrt(expected(v, v) * expected(w, w)))
                    end
                end
            end
        end
    end)

    it("is drawn with that covariance, or with its correlations if it is stationary", function()
        local expected = by_elements(1, 1.5)
        for _, stationary in ipairs { false, true } do
            local sampler = lc.gp.whittle_matern { kappa = 1, sigma2 = 1.5, alpha = 2, stationary = stationary }
                :sampler(net:grid { spacing = 0.5 }, { seed = 1 })
            local draws = T.list(4000, function(i) return sampler:draw(i).value end)
            for _, pair in ipairs { { 1, 1 }, { 6, 6 }, { 1, 4 }, { 3, 7 }, { 2, 6 } } do
                local v, w = pair[1], pair[2]
                T.unbiased(T.list(4000, function(i) return draws[i][v] * draws[i][w] end),
                    expected(v, w) * (stationary and 1.5 / math.sqrt(expected(v, v) * expected(w, w)) or 1))
            end
        end
    end)

    it("does not depend on how the streets are drawn, even in pieces of no length to speak of", function()
        local process = lc.gp.whittle_matern { kappa = 0.02, alpha = 2 }
        T.close(process:variance(T.redrawn(T.chicago, { cuts = { 1e-9, 1e-4, 0.4 }, seed = 1 })),
            process:variance(T.chicago), 1e-4)
    end)

    it("is fitted, and saved with its settings", function()
        local truth = lc.gp.whittle_matern { kappa = 0.3, sigma2 = 1.2, alpha = 2, stationary = true }
        local X = lc.cox.lgcp { rho = 0.8, gp = truth }:simulate(T.dendrite.network,
            { seed = 1, grid = { spacing = 0.3 } })
        local fit = lc.estimate.laplace(X, { covariance = "whittle_matern", fixed = { alpha = 2, stationary = true } })
        T.close(fit.parameters.sigma2, 1.2, 0, 4 * fit.se.sigma2)
        T.close(fit.parameters.kappa, 0.3, 0, 4 * fit.se.kappa)
        T.close(fit.intervals[3].estimate * fit.parameters.kappa, 2.14619, 1e-5)
        local path = T.folder() .. "/fit.json"
        lc.write(fit, path)
        T.contains(tostring(lc.read(path)), "alpha = 2, stationary = true")
    end)

    it("names what it cannot do", function()
        T.fails("alpha must be 1 or 2", lc.gp.whittle_matern, { kappa = 1, alpha = 3 })
        T.fails("whittle_matern has it", lc.estimate.laplace, T.dendrite, { fixed = { alpha = 2 } })
        T.fails("the range can be at most", lc.estimate.laplace, T.chicago,
            { covariance = "whittle_matern", fixed = { alpha = 2, kappa = 1e-9 } })
        local process = lc.gp.whittle_matern { kappa = 1e-9, alpha = 2 }
        T.fails("the range can be at most", process.variance, process, T.chicago)
    end)
end)

describe("a stationary Whittle-Matern field", function()
    it("is the plain one over its own deviation", function()
        local sites = net:grid { spacing = 0.3 }
        local plain = lc.gp.whittle_matern { kappa = 0.7, sigma2 = 1.5 }
        local stationary = lc.gp.whittle_matern { kappa = 0.7, sigma2 = 1.5, stationary = true }
        local scale = (1.5 / plain:variance(sites)):map("sqrt")
        T.close(stationary:variance(sites), sites.cell * 0 + 1.5)
        T.close(stationary:simulate(sites, { seed = 1 }).value, plain:simulate(sites, { seed = 1 }).value * scale)
        T.close(covariances_with(stationary, sites, 3), covariances_with(plain, sites, 3) * scale * scale[3], 1e-10)
    end)
end)
