local lc = require "lincox"
local T = require "helpers"

-- One of each family, with a correlation range of about `range`.
local function processes(range, sigma2, metric)
    local list = {}
    for family, options in pairs {
        exponential = { s = 1 / range },
        powered_exponential = { alpha = 0.6, phi = range ^ 0.6 },
        matern = { alpha = 0.3, phi = range },
        cauchy = { alpha = 0.8, tau = 1.5, phi = range },
        dagum = { alpha = 0.5, tau = 0.9, phi = range },
        gamma = { tau = 2, phi = 2 * range },
        inverse_gamma = { tau = 1.5, phi = 1 / range },
        gig = { psi = range, chi = 1 / range, lambda = -0.5 },
    } do
        options.sigma2, options.metric = sigma2, metric
        list[#list + 1] = lc.gp[family](options)
    end
    table.sort(list, function(a, b) return a.family < b.family end)
    return list
end

describe("a covariance family", function()
    local reference = T.reference("correlations")
    local function process(row)
        local options = {}
        for name, value in reference.parameters[row]:gmatch("(%w+)=(%S+)") do
            options[name] = tonumber(value)
        end
        return lc.gp[reference.family[row]](options)
    end

    it("matches 50-digit arithmetic", function()
        T.close(T.list(#reference.t, function(row) return process(row):correlation(reference.t[row]) end),
            reference.value, 1e-9, 1e-300)
    end)

    for row = 1, #reference.t, 6 do
        local p = process(row)
        it("is reproduced by its mixing distribution: " .. tostring(p), function()
            if p.family == "dagum" and p.alpha > p.tau then
                return T.fails("no mixing distribution is known", p.mixing, p, 1)
            end
            local rates = p:mixing(40000, { seed = row })
            for _, t in ipairs { 1, 10, 50 } do
                local sample = (-t * rates):map("exp")
                if rates:min() == rates:max() then
                    T.close(sample[1], p:correlation(t))
                else
                    T.unbiased(sample, p:correlation(t))
                end
            end
        end)
    end

    it("runs from 1 at 0 to 0 at infinity", function()
        for _, p in ipairs(processes(1, 3)) do
            T.close(p:covariance { 0, 1e-300, 1e300, math.huge }, { 3, 3, 0, 0 }, 1e-12, 1e-12)
        end
    end)

    it("refuses parameters that are not valid on networks, with the reason", function()
        T.fails("alpha must be at most 0.5, got 1.5: a smoother", lc.gp.matern, { alpha = 1.5, phi = 1 })
        T.fails("alpha must be at most 1", lc.gp.powered_exponential, { alpha = 2, phi = 1 })
        T.fails("tau must be at most 1", lc.gp.dagum, { alpha = 1, tau = 2, phi = 1 })
        T.fails("phi must be a positive number, got nil", lc.gp.gamma, { tau = 1 })
    end)

    it("works in every model and in minimum contrast", function()
        local g = lc.summary.pcf(T.dendrite, { rmax = 50, bandwidth = 2 })
        for _, kind in ipairs { "lgcp", "icp", "pcpp" } do
            local fixed = { h = kind ~= "lgcp" and 5 or nil }
            local plain = lc.estimate.min_contrast(g, { model = kind, fixed = fixed })
            for _, p in ipairs(processes(1)) do
                local fit = lc.estimate.min_contrast(g, { model = kind, covariance = p.family, fixed = fixed })
                -- All but the Dagum family hold the exponential, or tend to it.
                assert.is_true(fit.objective < (p.family == "dagum" and 5 or 1.02) * plain.objective, p.family)
                assert.is_true(#fit.model:simulate(T.dendrite.network, { seed = 1, grid = { spacing = 20 } }) > 0)
            end
        end
    end)
end)

describe("a sampler", function()
    local CASES = {
        { "a tree", T.points(T.tree(), { 1, 0, 1, 0.3, 1, 0.9, 5, 0.5, 4, 0 }), 1, "tree", "mixture" },
        { "a forest", T.points(T.two_components():where(function(s) return s.seg > 1 end),
            { 2, 0.5, 3, 0.1, 4, 0, 4, 0.6 }), 3, "tree", "mixture" },
        { "a loop", T.points(T.loop(), { 1, 0, 1, 0.25, 1, 0.6, 3, 0.5 }), 1 },
        { "Chicago", T.points(T.chicago.network, { 100, 0, 100, 0.4, 100, 0.8, 101, 0.5, 120, 1 }), 50 },
        { "two components", T.points(T.two_components(), { 1, 0, 2, 0.3, 4, 0, 5, 0.5 }), 3 },
    }
    local seed = 0

    -- The covariances of all pairs are judged at 4.5 standard errors, as there are 1,300 of them.
    local function check_covariance(process, sites, method, metric)
        seed = seed + 1
        local sampler = process:sampler(sites, { method = method, terms = 5, seed = seed })
        local draws = lc.matrix(T.list(2000, function(i) return sampler:draw(i).value end))
        local d = sites:distances { metric = metric }
        for i = 1, #sites do
            for j = i, #sites do
                local z = T.z(draws:column(i) * draws:column(j), process:covariance(d:get(i, j)))
                assert.is_true(math.abs(z) < 4.5, ("%s: z = %g at %d, %d"):format(process, z, i, j))
            end
        end
    end

    for _, case in ipairs(CASES) do
        for _, method in ipairs { "dense", "spectral", table.unpack(case, 4) } do
            it(("has the covariance of theory: %s on %s"):format(method, case[1]), function()
                for _, process in ipairs(processes(case[3], 2)) do
                    if method ~= "tree" or process.family == "exponential" then
                        check_covariance(process, case[2], method)
                    end
                end
            end)
        end
    end

    it("has the geodesic covariance on a loop", function()
        check_covariance(lc.gp.exponential { s = 1, metric = "geodesic" }, CASES[3][2], "dense", "geodesic")
    end)

    it("has normal margins with a single spectral term", function()
        local sampler = lc.gp.exponential { s = 1 }:sampler(CASES[3][2], { method = "spectral", terms = 1, seed = 1 })
        T.unbiased(T.list(20000, function(i) return sampler:draw(i).value[2] ^ 4 end), 3)
    end)

    it("is exact while that is cheap, and says which it is", function()
        local function chosen(process, X, spacing)
            local f = process:simulate(X.network:grid { spacing = spacing }, { seed = 1 })
            return { f.method, f.exact }
        end
        local exponential, gamma = lc.gp.exponential { s = 0.01 }, lc.gp.gamma { tau = 1, phi = 100 }
        assert.same({ "tree", true }, chosen(exponential, T.dendrite, 0.1))
        assert.same({ "mixture", false }, chosen(gamma, T.dendrite, 0.1))
        assert.same({ "dense", true }, chosen(gamma, T.chicago, 100))
        assert.same({ "spectral", false }, chosen(exponential, T.chicago, 5))
    end)

    it("refuses a method that does not apply, and names one that does", function()
        local function with(process, X, method) return process:simulate(X, { method = method }) end
        local gamma = lc.gp.gamma { tau = 1, phi = 1 }
        T.fails("without loops", with, gamma, T.chicago, "mixture")
        T.fails('use "mixture"', with, gamma, T.dendrite, "tree")
        T.fails('use "dense"', with, lc.gp.dagum { alpha = 1, tau = 0.5, phi = 1 }, T.chicago, "spectral")
        T.fails("resistance metric", with, processes(1, 1, "geodesic")[1], CASES[3][2], "spectral")
        T.fails("coarser grid", with, gamma, T.path(1):grid { density = 2e4 }, "dense")
    end)

    it("adds a mean that is a number, a field or a function", function()
        local sites, process = T.path(1):grid { spacing = 0.25 }, lc.gp.exponential { s = 1 }
        local function draw(mean) return process:simulate(sites, { seed = 1, mean = mean }) end
        T.close(draw(2).value - draw().value, sites.x * 0 + 2)
        T.close(draw(function(p) return p.x end).value - draw().value, sites.x, 0, 1e-12)
        T.close(draw(draw()).value, 2 * draw().value)
    end)

    it("stays finite at extremes, with equal values at repeated sites", function()
        local sites = T.points(T.tree(), { 1, 0, 2, 0, 3, 0.5, 3, 0.5, 3, 0.5 + 1e-15, 5, 1, 4, 0.1 })
        for _, range in ipairs { 1e-12, 1e18 } do
            for _, sigma2 in ipairs { 1e-4, 1e4 } do
                for _, process in ipairs(processes(range, sigma2)) do
                    for _, method in ipairs { "auto", "dense", "mixture", "spectral" } do
                        local y = process:simulate(sites, { method = method, seed = 1 }).value
                        assert.is_true(y:map("abs"):max() < 6 * math.sqrt(sigma2) and y[1] == y[2] and y[3] == y[4])
                    end
                end
            end
        end
    end)

    it("falls back on eigenvalues when the matrix is only semidefinite", function()
        local sampler = lc.gp.exponential { s = 1e-18 }:sampler(T.loop():grid { spacing = 0.1 }, { seed = 1 })
        assert.is_true(sampler:draw(1).value:sd() < 1e-6)
        T.unbiased(T.list(2000, function(i) return sampler:draw(i).value[1] ^ 2 end), 1)
    end)

    it("gives the same bits with any number of threads", function()
        local before, sites = lc.threads(), T.dendrite.network:grid { spacing = 5 }
        for _, method in ipairs { "dense", "mixture", "spectral" } do
            local fields = T.list(3, function(threads)
                lc.threads(threads)
                return processes(20)[1]:simulate(sites, { method = method, seed = 1 }).value:totable()
            end)
            assert.same({ fields[1], fields[1] }, { fields[2], fields[3] })
        end
        lc.threads(before)
    end)

    it("walks a path of a million segments", function()
        local n, folder = 1000000, T.folder()
        T.shell(("cd %s; (echo x,y; seq -f '%%.0f,0' 0 %d) > vertices.csv; (echo from,to; seq %d | "
            .. "awk '{ print $1 \",\" $1 + 1 }') > edges.csv"):format(T.quote(folder), n, n))
        local sites = lc.network.read(folder):grid { spacing = 1 }
        local y = lc.gp.exponential { s = 0.5 }:simulate(sites, { seed = 1 }).value
        local news = y:take(lc.linspace(2, n + 1, n)) - math.exp(-0.5) * y:take(lc.linspace(1, n, n))
        T.unbiased(news ^ 2, 1 - math.exp(-1))
    end)
end)

describe("the spacing of a grid", function()
    local process = lc.gp.exponential { s = 0.02, sigma2 = 1.7 }

    it("has the bound that simulation shows", function()
        local sampler = process:sampler(T.points(T.path(5), { 1, 0, 1, 1 }), { seed = 1 })
        T.unbiased(T.list(5000, function(i)
            local y = sampler:draw(i).value
            return math.abs(y[1] - y[2]) >= 0.7 and 1 or 0
        end), process:discretization_bound(10, 0.7))
    end)

    it("is chosen to meet the tolerance", function()
        T.close(process:discretization_bound(process:spacing(), 1), 0.05, 1e-6)
        local net, model = T.path(1000), lc.cox.lgcp { rho = 1, gp = process }
        assert.equal(math.ceil(1000 / process:spacing()) + 1, #model:sampler(net).grid)
        assert.equal(math.ceil(1000 / process:spacing { tolerance = 0.5 }) + 1,
            #model:sampler(net, { tolerance = 0.5 }).grid)
    end)

    it("is warned of when too coarse, or too fine to afford", function()
        local net, model = T.path(1000), lc.cox.lgcp { rho = 1, gp = process }
        T.contains(T.told(model.simulate, model, net, { grid = { spacing = 200 } }), "too coarse")
        assert.equal("", (T.told(model.simulate, model, net, { grid = { spacing = 20 } })))
        local rough = lc.gp.matern { alpha = 0.05, phi = 10 }
        T.contains(T.told(rough.simulate, rough, net), "too many sites")
    end)
end)
