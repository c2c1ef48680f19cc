-- Files as users stored them with each format version. They are never rewritten.
local lc = require "lincox"
local core = require "lincox.core"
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

-- Every value in the JSON that a user can name is in the object. Returns how many numbers were compared.
local function compare_whole(saved, object)
    if saved.type == "Array" then
        local values = object.flatten and object:flatten() or object
        T.close(values, T.list(#saved.values, function(i) return tonumber(saved.values[i]) or values[i] end), 1e-14)
        return #values
    end
    local compared = 0
    for key, value in pairs(saved) do
        if key == "type" or object[key] == nil then
            assert(key == "type" or key == "network" or key == "measure" or key == "n" or key == "smooth"
                or key == "beta" or type(value) == "table", key .. " is lost")
        elseif type(value) ~= "table" then
            assert.equal(value, object[key])
        elseif value.type ~= "shared" and key ~= "columns" then
            compared = compared + compare_whole(value, object[key])
        end
    end
    return compared + 1
end

local function unpacked(path)
    local plain = T.folder() .. "/saved.json"
    T.shell(("gzip -dcf %s > %s"):format(T.quote(path), T.quote(plain)))
    return plain
end

describe("the migration from version 1", function()
    for path in T.shell("ls tests/saved/1/*.json*"):gmatch("[^\n]+") do
        it("keeps all of " .. path .. ", which can then be saved again", function()
            local plain, again = unpacked(path), T.folder() .. "/again.json"
            local object = lc.read(plain)
            assert.is_true(compare_whole(core.json.decode(T.read(plain)).object, object) > 0)
            lc.write(object, again)
            assert.equal(tostring(object), tostring(lc.read(again)))
        end)
    end

    it("leaves trends that can be bootstrapped", function()
        local poisson = lc.read(unpacked("tests/saved/1/poisson.json.gz"))
        local laplace = lc.read("tests/saved/1/laplace.json")
        T.close(poisson:bootstrap { nsim = 400, seed = 1 }.east.se, poisson.se.east, 4 / math.sqrt(2 * 400))
        local x = laplace:bootstrap { nsim = 40, seed = 1 }.x
        assert.is_true(x.lower < laplace.coefficients.x and laplace.coefficients.x < x.upper)
    end)
end)

describe("files of version 2", function()
    for path in T.shell("ls tests/saved/2/*.json"):gmatch("[^\n]+") do
        it("give what was saved: " .. path, function()
            local printed = tostring(lc.read(path))
            for line in io.lines((path:gsub("json$", "txt"))) do -- as it printed when it was saved
                T.contains(printed, line)
            end
        end)
    end

    it("hold a trend as its recipe, from which the same intensity and bootstrap follow", function()
        local town = lc.network.read(lc.data.path("town") .. "/streets.geojson")
        local fit = lc.estimate.poisson(town:read_points(lc.data.path("town") .. "/crimes.csv"),
            { degree = 2, covariates = { "runs" } })
        local path = T.folder() .. "/fit.json"
        lc.write(fit, path)
        assert.is_true(#T.read(path) < 2 * #fit.intensity.value)
        local restored = lc.read(path)
        T.close(restored.intensity.value, fit.intensity.value, 0)
        local options = { nsim = 9, seed = 1 }
        assert.equal(tostring(fit:bootstrap(options)), tostring(restored:bootstrap(options)))
    end)
end)
