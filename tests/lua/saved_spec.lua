-- Files as users stored them with each format version. They are never rewritten.
local lc = require "lincox"
local T = require "helpers"

describe("files of version 1", function()
    local function read(name) return lc.read("tests/saved/1/" .. name .. ".json") end
    local net = lc.data.simplenet()

    it("give their processes and models", function()
        T.close(read("process"):correlation { 1 }, { math.exp(-math.pi) })
        assert.equal("geodesic", read("process").metric)
        T.close(read("model"):pcf { 0.25 }, { math.exp(1.5 / 4) })
        T.close(read("dpp"):pcf { 0.05 }, { 1 - math.exp(-2) })
        assert.equal(5, #read("ssi"):simulate(net, { seed = 1 }))
    end)

    it("give their fields, curves, tests and rows", function()
        local f = read("field")
        T.close(f.value, 20 + 30 * f.sites.x)
        T.close(read("model").rho.value, f.value, 0)
        T.close(read("density"):integral(), 166, 1e-9)
        T.close(read("curve").value[1], 1.51, 1e-3)
        assert.same({ 0.4, 19 }, { read("test").p, read("test").nsim })
        assert.same({ 7, 43 }, { read("rows")[1].seg, read("rows")[1].events })
    end)

    it("give fits that can still be worked with", function()
        local contrast, laplace = read("contrast"), read("laplace")
        T.close({ contrast.parameters.s, read("palm").parameters.s, laplace.se.kappa }, { 1.982, 4.351, 2.896 }, 1e-3)
        T.close(lc.estimate.min_contrast(read("curve"), { model = "icp", fixed = { h = 2 } }).objective,
            contrast.objective, 1e-6)
        assert.is_true(contrast:bootstrap { nsim = 40, seed = 1 }.rho.upper > contrast.parameters.rho)
        T.close(laplace.posterior:simulate { seed = 1 }.value, read("posterior"):simulate { seed = 1 }.value, 0)
    end)

    it("give a Poisson fit", function()
        local path = T.folder() .. "/poisson.json"
        T.shell("gzip -dc tests/saved/1/poisson.json.gz > " .. T.quote(path))
        T.close(lc.read(path).model.rho:integral(), 166, 1e-6)
    end)

    it("give a study, with no task run again, even after an editor has touched it", function()
        local folder = T.folder()
        T.shell(("cp -r tests/saved/1 tests/saved/study.lua %s"):format(T.quote(folder)))
        T.shell(("cd %s/1/study; sed -i '1s/^/\u{FEFF}/; s/\"replicate\":2/&.0/' manifest.json results/*")
            :format(T.quote(folder)))
        assert.equal(0, select(2, T.lincox("study.lua 1/study 2", folder)))
        assert.equal(T.read("tests/saved/1/study.csv"), T.read(folder .. "/1/study/rows.csv"))
        assert.equal("1\n", (T.shell(("ls %s/1/study/results | wc -l"):format(T.quote(folder)))))
    end)
end)
