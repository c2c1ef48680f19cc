-- What maps, charts and pages show, and the help that newcomers get.
local lc = require "lincox"
local charts = require "lincox.plot.charts"
local maps = require "lincox.plot.maps"
local scales = require "lincox.plot.scales"
local T = require "helpers"

local town = lc.network.read(lc.data.path("town") .. "/roads.geojson")
local _, crashes = T.told(town.read_points, town, lc.data.path("town") .. "/crashes.csv")

local function scale_of(f, options)
    return scales.new(scales.measure(f), options or {})
end

local function along(f, name)
    return T.path(1):field(function(p) return f(p.x) end, { name = name, grid = { spacing = 0.001, centred = true } })
end

local function panel(items, options)
    options = options or {}
    options.scale_of = function(item) return scale_of(item, options) end
    return maps.panel(items, options)
end

local function labels(p)
    local found = {}
    for _, layer in ipairs(p) do
        found[#found + 1] = layer.label
    end
    return found
end

describe("a scale", function()
    it("is logarithmic for skewed values, and diverges for signed ones", function()
        assert.is_true(scale_of(along(function(x) return math.exp(9 * x) end)).log)
        assert.is_true(scale_of(along(function(x) return x < 0.5 and 0 or math.exp(20 * x) end)).log)
        local signed = scale_of(along(function(x) return x - 0.25 end))
        assert.same({ true, -signed.high }, { signed.is_signed, signed.low })
        assert.is_false(scale_of(along(function(x) return x end)).log)
    end)

    it("lets a nearly flat field look flat", function()
        for _, name in ipairs { "value", "intensity" } do
            local f = along(function(x) return 100 + x end, name)
            local levels = scales.levels(scale_of(f), f.value)
            assert.is_true(levels:max() - levels:min() <= 1)
        end
    end)

    it("takes the user's classes, palette and title", function()
        local scale = scale_of(along(math.sqrt),
            { classes = lc.array { 0.2, 0.5 }, palette = { 0xFFFFFF, 0 }, legend_title = "root" })
        T.close(scales.levels(scale, lc.array { 0.1, 0.3, 7, 0 / 0 }), { 1, 2, 3, 0 })
        assert.same({ 0x808080, "root", "0.5" },
            { scales.styles(scale)[2].colour, scale.title, scales.ticks(scale)[2].text })
        T.fails("ascending breaks", lc.plot, along(math.sqrt), T.folder() .. "/a.svg", { classes = { 2, 1 } })
    end)

    it("is shared by panels that show the same thing", function()
        local low, high, path = along(math.sqrt, "depth"), along(function(x) return 3 * x end, "depth"), T.folder()
            .. "/a.svg"
        lc.plot({ low, high }, path)
        local shared = T.read(path)
        lc.plot({ low, high }, path, { limits = { high.value:min(), high.value:max() } })
        assert.equal(#shared, #T.read(path))
    end)
end)

describe("a map", function()
    local density = lc.estimate.density(crashes, { bandwidth = 30 })

    it("draws higher values wider and later, per km, with a scale bar and faint events", function()
        local p = panel { density, crashes }
        assert.is_true(p[#p - 1].size > 3 * p[2].size and p[#p].opacity < 1)
        assert.same({ "intensity (per km)", 1, { "events" } }, { p.scale.title, p.bar.metres, labels(p) })
        assert.is_falsy(panel { T.chicago }.metres)
    end)

    it("names two patterns, and the top places", function()
        local p = panel { crashes:where { Injury = true }, crashes:where { Injury = false } }
        assert.same({ "events 1", "events 2" }, labels(p))
        assert.are_not.equal(p[2].shape, p[3].shape)
        local risk = lc.estimate.risk(crashes)
        local top = risk:rank { n = 2, seed = 1 }
        assert.same({ "stretch", "junction", "top 2" },
            { table.unpack(labels(panel({ risk, top }, { top = 2 })), 1, 3) })
        T.contains(labels(panel({ risk, top }, { top = 2 }))[4], top[1].name:sub(1, 20))
    end)

    it("numbers one ranking, and keeps each label with its item", function()
        local risk = lc.estimate.risk(crashes)
        local named = labels(panel({ risk, crashes }, { top = 2, labels = { "risk", "crashes" } }))
        assert.same({ "top 2", "crashes" }, { named[3], named[#named] })
        local beside = labels(panel({ risk, risk:rank { n = 3, by = "excess", seed = 1 } }, { top = 2 }))
        assert.same({ "top 3", 6 }, { beside[3], #beside })
    end)

    it("puts a disc behind a stack, whose area follows its count", function()
        local tp = { 0.1, 0.3, 0.3, 0.7, 0.7, 0.7, 0.7, 0.7, 0.7, 0.7, 0.7 }
        local X = T.path(1):points { seg = lc.linspace(1, 1, #tp), tp = tp }
        local p = panel { X }
        assert.same({ { 0.3 }, { 0.7 } }, { p[2].x:totable(), p[3].x:totable() })
        T.close(p[3].size / p[2].size, 2, 1e-12)
        assert.is_true(p[2].size > p[#p].size)
        T.contains(labels(p)[1], "at one place")
        assert.same({}, labels(panel { X:take { 1, 2, 3 } }))
        assert.same({}, labels(panel({ X }, { has_one_size = true })))
    end)

    it("draws each of many events once, and no type over all the others", function()
        local n, day = 5003, {}
        for i = 1, n do
            day[i] = i % 2 == 0 and "Monday" or "Wednesday"
        end
        local p = panel { T.path(1):points { seg = lc.linspace(1, 1, n), tp = lc.linspace(0, 1, n), day = day } }
        local count, sum = 0, 0
        for k = 2, #p do
            count, sum = count + #p[k].x, sum + p[k].x:sum()
        end
        T.close({ count, sum }, { n, n / 2 }, 1e-12)
        assert.is_true(#p[#p].x < n / 10 and p[#p].colour ~= p[#p - 1].colour)
        assert.same({ "day", "Monday", "Wednesday" }, labels(p))
    end)

    it("takes limits in degrees, and warns of limits that miss it", function()
        local p = panel({ town }, { xlim = lc.array { -87.599, -87.598 }, ylim = lc.array { 41.791, 41.792 } })
        T.close({ p.xlim[2] - p.xlim[1], p.ylim[2] - p.ylim[1] }, { 83.1, 111.1 }, 0.002)
        T.contains(T.told(panel, { T.chicago }, { xlim = lc.array { -87.6, -87.5 } }), "xlim misses the network")
    end)
end)

describe("a chart", function()
    it("names the metric and the estimates, and marks the fitted range", function()
        local p = charts.panel({ lc.estimate.min_contrast(lc.summary.pcf(T.chicago, { rmax = 100 }), { rmin = 20 }) },
            {})
        assert.same({ "fitted range", "Poisson", "estimate", "LGCP, σ² = 1.73, s = 0.0219" }, labels(p))
        assert.equal("resistance distance r (feet)", p.xlabel)
    end)

    it("holds all of an envelope that it shows", function()
        for _, p in ipairs((charts.envelope(lc.envelope.test(T.chicago, lc.estimate.poisson(T.chicago),
            { nsim = 39, seed = 1 })))) do
            assert.is_true(p[1].y:min() > p.ylim[1] and p[1].y:max() < p.ylim[2])
        end
    end)
end)

describe("a page and a styled layer", function()
    local risk = lc.estimate.risk(crashes)

    it("hold users' text only as data, and refer to nothing outside", function()
        local path = T.folder() .. "/a.html"
        lc.plot({ risk, crashes:with { note = "</script><b>@SCRIPT@" } }, path)
        local page = T.read(path)
        T.contains(page, "\\u003c/script>\\u003cb>@SCRIPT@")
        assert.same({ 3, nil }, { select(2, page:gsub("</script>", "")), (page:find("<script[^>]*src=")) })
        T.fails("a page shows one map", lc.plot, lc.summary.k(crashes), path)
    end)

    it("have the street's attributes, and expected events that add up", function()
        local folder = T.folder()
        lc.write(lc.estimate.laplace(crashes:unique { by = {} }, { covariance = "whittle_matern" }), folder
            .. "/a.gpkg")
        local lines = lc.network.read(folder .. "/a.gpkg")
        T.close(lines:attribute("expected"):sum(), #crashes:unique { by = {} }, 1e-3)
        assert.is_true(lines:segment(1).aadt > 0 and lines:segment(1).lower < lines:segment(1).upper)
        T.contains(T.shell(("sqlite3 %s/a.gpkg 'SELECT styleQML FROM layer_styles'"):format(T.quote(folder))),
            'attr="rate"')
    end)
end)

describe("a newcomer", function()
    local function said(code, arguments)
        return (T.lincox("s.lua " .. (arguments or ""), T.folder { ["s.lua"] = code }))
    end
    local BEGIN = 'local lc = require "lincox"\n'

    it("is offered the nearest name, though a missing one is still nil", function()
        T.contains(said(BEGIN .. "lc.summary.pfc()"), "did you mean 'pcf'")
        T.contains(said(BEGIN .. "lc.risk()"), "did you mean lc.estimate.risk")
        T.contains(said(BEGIN .. "lc.data.chicago():wher {}"), "did you mean 'where'")
        T.contains(said(BEGIN .. "print(lc.data.simplenet().lenght + 1)"), "did you mean 'length'")
        assert.is_nil(lc.nothing or T.chicago.nothing)
    end)

    it("is told of a missing require, and of a flag in the wrong place", function()
        T.contains(said("lc.data.chicago()"), 'local lc = require "lincox"')
        T.contains(said("", "--seed 1"), "--seed comes after s.lua")
    end)

    it("can print reports and parameters", function()
        local fit = lc.estimate.min_contrast(T.chicago)
        T.contains(tostring(fit.parameters), "sigma2 = ")
        T.contains(tostring(crashes.report), "impossible = 3")
    end)

    it("can type help, look for a word, and exit", function()
        local output = T.lincox("< typed", T.folder { typed = 'help\nhelp "hotspot"\nexit\nprint(6 * 7000)\n' })
        T.contains(output, "Modules")
        T.contains(output, "Risk:hotspots([options])")
        assert.is_nil(output:find("42000"))
    end)
end)
