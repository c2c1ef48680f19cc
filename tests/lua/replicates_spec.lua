-- Many patterns: reading them, pooling them, and comparing their groups.
local lc = require "lincox"
local T = require "helpers"
local truth = require "neuron_truth"

local FOREST = truth.forest(12, 500, 1)
local EXAMPLE = lc.replicates.read(lc.data.path("neurons"))

local function few(changes, seed)
    changes.animals, changes.neurons = changes.animals or 4, changes.neurons or 2
    return truth.experiment(FOREST, changes, seed)
end

local function count(n, f)
    local sum = 0
    for i = 1, n do
        sum = sum + (f(i) and 1 or 0)
    end
    return sum
end

-- A count of n trials is within four standard errors of its chance.
local function binomial(found, n, chance)
    assert(math.abs(found - n * chance) < 4 * math.sqrt(n * chance * (1 - chance)), ("%d of %d"):format(found, n))
end

describe("a folder of neurons", function()
    local CELL, SPINES = "1 1 0 0 0 5 -1\n2 3 100 0 0 1 1\n", "x,y,z\n10,0,0\n20,0,0\n"

    it("gives the example's groups and animals with no options", function()
        assert.same({ 20, "Treatment", "Mouse", { "control", "treated" } },
            { #EXAMPLE, EXAMPLE.group, EXAMPLE.animal, EXAMPLE.groups })
        local row = EXAMPLE.conditions[3]
        assert.same({ "m02-1", "control", "m02", #EXAMPLE[3] }, { row.name, row.treatment, row.mouse, row.events })
        T.contains(tostring(EXAMPLE), "20 patterns from 10 animals")
    end)

    it("matches events and conditions by name, and says what is left over", function()
        local folder = T.folder { ["c1.swc"] = CELL, ["c10.swc"] = CELL, ["c2.swc"] = CELL, ["c3.swc"] = CELL,
            ["C1_spines.csv"] = SPINES, ["syn-c10.csv"] = SPINES .. "30,0,0\n", ["c3.csv"] = SPINES,
            ["notes.csv"] = "a\n1\n",
            ["Metadata.csv"] = "Genotype;File;scale\nKO;C10.swc;2\nWT;data\\c1.swc;1\nWT;c2;1\nKO;c9;1\n" }
        local told, R = T.told(lc.replicates.read, folder)
        for _, part in ipairs { "no file of events: c2", "no row of the conditions: c3", "folder lacks: c9",
            "notes.csv" } do
            T.contains(told, part)
        end
        assert.same({ { "c1", "c10" }, { "WT", "KO" } }, { R.conditions:column("name"), R.groups })
        assert.same({ 2, 3, 200 }, { #R[1], #R[2], R[2].network.length })
    end)

    it("takes groups from the folders within, and spines from Neurolucida's own files", function()
        local folder, cell = T.folder(), T.quote(T.ROOT .. "/tests/fuzz/seeds/cell.asc")
        T.shell(("cd %s; for g in drug sham; do mkdir $g; cp %s $g/a.asc; cp %s $g/b.ASC; done"):format(folder, cell,
            cell))
        local told, R = T.told(lc.replicates.read, folder)
        T.contains(told, "animals are not known")
        assert.same({ { "sham", "drug" }, "drug/a", 2 }, { R.groups, R.conditions[1].name, #R[4] })
        assert.equal(1, #lc.replicates.read(folder, { events = "Bouton" })[1])
    end)

    it("finds the animals under other headings, and gives no neuron another's events", function()
        local told, R = T.told(lc.replicates.read, T.folder { ["a.swc"] = CELL, ["b.swc"] = CELL, ["c.swc"] = CELL,
            ["a_spines.csv"] = SPINES, ["b_boutons.csv"] = SPINES, ["c_2_spines.csv"] = SPINES,
            ["conditions.csv"] = "Cell,Animal No.\na,1\nb,2\nc,3\n" })
        assert.same({ 2, "Animal No." }, { #R, R.animal })
        T.contains(told, "named differently")
    end)

    it("does not take the labels 1.1 and 1.10 for one number", function()
        local conditions = "cell,mouse,age,scale\n2.1,1.1,0.5,0.5\n2.10,1.10,1,0.50\n3.20,1.10,1.0,1\n"
        local files = { ["conditions.csv"] = conditions }
        for _, name in ipairs { "2.1", "2.10", "3.20" } do
            files[name .. ".swc"], files[name .. ".csv"] = CELL, SPINES
        end
        local told, R = T.told(lc.replicates.read, T.folder(files))
        T.contains(told, "1.1 and 1.10 in column mouse")
        assert.same({ "2.1", "2.10", "3.20" }, R.conditions:column("name"))
        assert.same({ "1.1", "1.10", "1.10" }, R.conditions:column("mouse"))
        T.close(R.conditions:column("age"), { 0.5, 1, 1 })
        T.close(R.conditions:column("length"), { 50, 50, 100 })
    end)

    it("names the neuron, or the row, that is at fault", function()
        local function read(files, options) return lc.replicates.read(T.folder(files), options) end
        T.fails("holds no .swc", read, { ["a.csv"] = SPINES })
        T.fails("no neuron has a file of events", read, { ["a.swc"] = CELL })
        T.fails("read: a: ", read, { ["a.swc"] = "1 1 0 0", ["a.csv"] = SPINES })
        local two = { ["a.swc"] = CELL, ["a_pre.csv"] = SPINES, ["a_post.csv"] = SPINES .. "5,0,0\n" }
        T.fails("say which with the option events", read, two)
        assert.equal(3, #read(two, { events = "post" })[1])
        T.fails("two rows for a", read, { ["a.swc"] = CELL, ["a.csv"] = SPINES,
            ["groups.csv"] = "cell,group\na,x\na,y\n" })
        T.fails("a has no group", read, { ["a.swc"] = CELL, ["a.csv"] = SPINES,
            ["groups.csv"] = "cell,group,n\na,,1\n" })
    end)
end)

describe("replicates", function()
    it("are filtered, mapped, regrouped, written and restored", function()
        local thin = EXAMPLE:where { treatment = "treated" }:map(function(X) return X:where { shape = "thin" } end)
        assert.same({ 10, { "treated" }, #EXAMPLE[1]:where { shape = "thin" } }, { #thin, thin.groups, #thin[1] })
        assert.equal(10, #lc.replicates.new(EXAMPLE, { group = "mouse", animal = false }).groups)
        local folder = T.folder()
        lc.write(thin, folder .. "/thin.json")
        assert.equal(tostring(lc.summary.k(thin)), tostring(lc.summary.k(lc.read(folder .. "/thin.json"))))
        lc.write(thin, folder .. "/thin.csv")
        assert.equal(#thin[10], lc.read(folder .. "/thin.csv")[10].events)
        lc.plot(thin, folder .. "/thin.png")
    end)

    it("take labels that were typed differently as one, but tell genotypes apart", function()
        local function made(labels, control)
            return T.told(lc.replicates.new, T.list(#labels, function() return T.dendrite end),
                { control = control, conditions = T.list(#labels, function(i) return { group = labels[i] } end) })
        end
        local told, R = made { "KO", "ko.", "Wild type", "wildtype" }
        T.contains(told, '"ko." is taken to be "KO"')
        assert.same({ "Wild type", "KO" }, R.groups)
        assert.same({ "-/-", "+/+" }, select(2, made({ "+/+", "-/-" }, "-/-")).groups)
        T.contains(made { "ko", "ko", "ko", "k0" }, '"k0" has just one pattern')
    end)

    it("refuse what is no list of patterns, and mixed units", function()
        T.fails("must hold patterns", lc.summary.k, {})
        T.fails("pattern 2 must be a Pattern", lc.summary.k, { T.dendrite, 3 })
        T.fails("read them with scale and unit", lc.summary.k, { T.dendrite, T.chicago })
        T.fails("one for each of the 2 patterns", lc.summary.k, { T.dendrite, T.dendrite }, { intensity = { 1, 2, 3 } })
        T.fails("of this one pattern", lc.summary.k, T.dendrite, { intensity = lc.estimate.poisson(EXAMPLE) })
    end)
end)

describe("a pooled summary", function()
    local list = T.list(5, function(i) return T.poisson(FOREST[i], 30 * i, i) end)
    local r = lc.linspace(0, 20, 11)

    it("is the sum of the weighted pairs over that of n (n - 1) / length, with the jackknife's error", function()
        local function plain(without)
            local pairs, weights = 0, 0
            for i, X in ipairs(list) do
                local weight = i == without and 0 or #X * (#X - 1) / X.network.length
                pairs, weights = pairs + weight * lc.summary.k(X, { r = r }).value, weights + weight
            end
            return pairs / weights
        end
        local k, squares = lc.summary.k(list, { r = r }), 0
        for i = 1, #list do
            squares = squares + (plain(i) - plain()) ^ 2
        end
        T.close(k.value, plain())
        T.close(k.se, (squares * 4 / 5):map("sqrt"), 1e-9)
    end)

    it("is a pattern's own, for copies of it and beside empty ones", function()
        local X, empty = list[5], list[1]:take {}
        for _, kind in ipairs { "k", "pcf", "f", "g", "j" } do
            local options = { r = r / 4, bandwidth = kind == "pcf" and 1 or nil }
            local own, both = lc.summary[kind](X, options), lc.summary[kind]({ X, X, kind ~= "f" and empty or nil },
                options)
            T.close(both.value, own.value, 1e-12, 1e-14)
            T.close(both.poisson, own.poisson, 1e-12, 1e-14)
        end
        T.close(lc.summary.k({ X, X }, { r = r, to = { list[5]:take { 1, 2 }, X:take { 1, 2 } } }).value,
            lc.summary.k(X, { r = r, to = X:take { 1, 2 } }).value)
    end)

    it("has intervals that cover when the neurons of an animal are alike", function()
        local n, gp = 150, lc.gp.exponential { sigma2 = 1e-9, s = 1 }
        binomial(count(n, function(i)
            local k = lc.summary.k(T.list(6, function(a)
                local X = lc.cox.lgcp { rho = 0.05 * a, gp = gp }:simulate(FOREST[a], { seed = 10 * i + a })
                return { X, X, X }
            end), { r = { 5 } })
            return k.lower[1] <= 5 and 5 <= k.upper[1]
        end), n, 0.95)
    end)

    it("has a third-order statistic of 1 under the model, with the intensity known or each one's own", function()
        local model = lc.cox.lgcp { rho = 0.3, gp = lc.gp.exponential { sigma2 = 0.5, s = 0.5 } }
        local many = T.list(60, function(i) return model:simulate(FOREST[i % 12 + 1], { seed = i }) end)
        for _, given in ipairs { model, lc.estimate.min_contrast(many, { fixed = { sigma2 = 0.5, s = 0.5 } }) } do
            local z = lc.summary.third_order(many, given, { r = { 4 } })
            assert.is_true(math.abs(z.value[1] - 1) < 4 * z.se[1] and z.se[1] < 0.1)
        end
    end)

    it("is freed of a trend by the joint fit", function()
        local groups = few({ sigma2 = 1e-9, slope = 0.02, animals = 8 }, 1)
        local raw = lc.summary.k(groups, { r = { 10 } })
        local k = lc.summary.k(groups,
            { r = { 10 }, intensity = lc.estimate.poisson(groups, { covariates = { "path_distance" } }) })
        assert.is_true(raw.value[1] - 10 > 4 * raw.se[1] and math.abs(k.value[1] - 10) < 4 * k.se[1])
    end)
end)

describe("the test of groups", function()
    it("has the p-value of a plain Welch test over all dealings", function()
        local values, list = { 3, 9, 4, 6, 12, 8, 15 }, {}
        local function welch(is_treated)
            local sides = { [true] = {}, [false] = {} }
            for i, value in ipairs(values) do
                table.insert(sides[is_treated(i)], value)
            end
            local a, b = lc.array(sides[true]), lc.array(sides[false])
            return (a:mean() - b:mean()) / math.sqrt(a:sd() ^ 2 / #a + b:sd() ^ 2 / #b)
        end
        for bits = 0, 127 do
            local function is_treated(i) return bits >> (i - 1) & 1 == 1 end
            list[#list + 1] = count(7, is_treated) == 3 and welch(is_treated) or nil
        end
        local observed = welch(function(i) return i > 4 end)
        local patterns = T.list(7, function(i) return T.dendrite:take(lc.linspace(1, values[i], values[i])) end)
        local test = lc.envelope.groups({ control = { table.unpack(patterns, 1, 4) },
            treated = { table.unpack(patterns, 5) } },
            { summary = function(X) return #X end, alternative = "greater" })
        T.close(test.p, count(35, function(k) return list[k] >= observed end) / 35)
        T.close(test.intensity_p, count(35, function(k) return math.abs(list[k]) >= observed end) / 35)
        assert.same({ 34, "patterns" }, { test.nsim, test.permuted })
        T.close(test.observed[1], 35 / 3 - 22 / 4)
    end)

    it("holds its level when the neurons of an animal are alike, where permuting neurons does not #long", function()
        local n, by_animals, by_neurons = 200, 0, 0
        for i = 1, n do
            local groups, options = few({ animals = 5, neurons = 3, sigma2_by_animal = 0.6 }, i),
                { nsim = 99, seed = i, rmax = 20 }
            by_animals = by_animals + (lc.envelope.groups(groups, options).rejected and 1 or 0)
            by_neurons = by_neurons + (lc.envelope.groups(lc.replicates.new(groups, { animal = false }),
                options).rejected
                and 1 or 0)
        end
        binomial(by_animals, n, 0.05)
        assert.is_false(pcall(binomial, by_neurons, n, 0.05))
    end)

    it("says where and which way the example's groups differ, at any thread count, and is saved", function()
        local test = lc.envelope.groups(EXAMPLE, { nsim = 199, seed = 1 })
        T.contains(tostring(test), "K is higher in treated than in control")
        local function k(group) return lc.summary.k(EXAMPLE:where { treatment = group }, { r = test.r }).value end
        T.close(test.observed, k("treated") - k("control"), 1e-9, 1e-12)
        local threads, path = lc.threads(), T.folder() .. "/test.json"
        lc.threads(3)
        lc.write(lc.envelope.groups(EXAMPLE, { nsim = 199, seed = 1 }), path)
        lc.threads(threads)
        assert.equal(tostring(test), tostring(lc.read(path)))
        lc.plot(lc.read(path), T.folder() .. "/test.png")
    end)

    it("permutes within animals that have both groups, and compares several groups with the control", function()
        local patterns = T.list(12, function(i) return T.poisson(FOREST[i], 40 * ((i + 1) // 2) + 30 * (i % 2), i) end)
        local told, nested = T.told(lc.replicates.new, patterns, { conditions = T.list(12, function(i)
            return { group = i % 2 == 1 and "knockdown" or "wt", mouse = (i + 1) // 2 }
        end) })
        T.contains(told, "mouse 1 is in several groups")
        assert.equal("animals", lc.envelope.groups(nested, { nsim = 19 }).permuted)
        local paired = lc.replicates.new(nested, { paired = true })
        local test = lc.envelope.groups(paired, { summary = function(X) return #X end })
        assert.same({ 63, "patterns within animals", "wt" }, { test.nsim, test.permuted, test.parts[1].against })
        local three = lc.envelope.groups({ a = { table.unpack(patterns, 1, 4) },
            sham = { table.unpack(patterns, 5, 8) },
            z = { table.unpack(patterns, 9) } }, { summary = { "k", "g" }, nsim = 39, seed = 1 })
        assert.same({ "k: a", "k: z", "g: a", "g: z" }, T.list(4, function(k) return three.parts[k].name end))
    end)

    it("says when there are too few animals to find anything", function()
        T.contains(T.told(lc.envelope.groups, few({ animals = 3 }, 1)), "only 20 ways, so p cannot fall below 0.1")
        T.fails("has just one animal", lc.envelope.groups, few({ animals = 1 }, 1))
        T.fails("needs two groups", lc.envelope.groups, { T.dendrite, T.dendrite })
    end)
end)

describe("a joint fit", function()
    it("has the slopes of one Poisson fit to all the networks, with a level for each", function()
        local lengths, vertices, edges, points = { 50, 80, 120 }, {}, {}, {}
        local list = T.list(3, function(i)
            local model = lc.cox.poisson { rho = function(p) return i * math.exp(p.x / 100) end }
            local X = model:simulate(T.path(lengths[i]), { seed = i })
            vertices[2 * i - 1], vertices[2 * i], edges[i] = { 0, i }, { lengths[i], i },
                { 2 * i - 1, 2 * i, cell = "c" .. i }
            for _, tp in ipairs(X.tp) do
                table.insert(points, { seg = i, tp = tp })
            end
            return X
        end)
        local all = lc.network.new { vertices = vertices, edges = edges }:points(points)
        for _, options in ipairs { { covariates = { "x" } }, { smooth = { x = 4 } } } do
            local joint = lc.estimate.poisson(list, options)
            local one = lc.estimate.poisson(all, { covariates = { "cell", options.covariates and "x" },
                smooth = options.smooth })
            for k = 2, #joint.terms do
                T.close(joint.coefficients[k], one.coefficients[joint.terms[k]], 1e-4)
            end
            T.close({ joint.loglik, joint.aic }, { one.loglik, one.aic }, 1e-5)
            T.close(joint.models[2].rho:integral(), #list[2], 1e-9)
        end
    end)

    it("has the interval of a t test on the animals' mean intensities, each over its group's", function()
        local counts, net = { 900, 1000, 1500, 1300, 700, 800, 600, 500, 400, 450, 800, 700 }, T.path(1)
        local animals = T.list(6, function(a)
            return T.list(2, function(k) return T.poisson(net, 100 * counts[2 * a - 2 + k], 2 * a + k) end)
        end)
        local means = T.list(6, function(a) return (#animals[a][1] + #animals[a][2]) / 2 end)
        local fit = lc.estimate.poisson { control = { table.unpack(animals, 1, 3) },
            treated = { table.unpack(animals, 4) } }
        local a, b = lc.array { table.unpack(means, 1, 3) }, lc.array { table.unpack(means, 4) }
        local factor = math.exp(2.776445 * math.sqrt(((a / a:mean()):sd() ^ 2 + (b / b:mean()):sd() ^ 2) / 3))
        local row, ratio = fit.rate_ratios[1], b:mean() / a:mean()
        T.close({ row.ratio, row.lower, row.upper }, { ratio, ratio / factor, ratio * factor }, 1e-3)
    end)

    it("is unbiased for short pieces with a spine or two, and so is K with its trend #long", function()
        local piece, logs, k = T.path(10), {}, {}
        for i = 1, 30 do
            local function animals(n, first)
                return T.list(4, function(a) return T.list(25, function(j) return T.poisson(piece, n, 1000 * i + first
                    + 25 * a + j) end) end)
            end
            local R = lc.replicates.new { control = animals(2, 0), treated = animals(1, 500) }
            local fit = lc.estimate.poisson(R, { covariates = { "x" } })
            logs[i] = fit.coefficients["group=treated"]
            k[i] = lc.summary.k(R:where { group = "treated" }, { r = { 2 }, intensity = fit }).value[1]
        end
        T.unbiased(logs, math.log(0.5))
        T.unbiased(k, 2)
    end)

    it("lends the shape of its trend to a subset of the events", function()
        local trend = lc.estimate.poisson(EXAMPLE, { covariates = { "path_distance" } })
        local function halved(first)
            local half = EXAMPLE:map(function(X) return X:take(T.list(#X // 2,
                function(i) return 2 * i - first end)) end)
            return lc.summary.k(half, { r = { 30 }, intensity = trend }).value
        end
        T.close((halved(0) + halved(1)) / 2, lc.summary.k(EXAMPLE, { r = { 30 }, intensity = trend }).value, 0.05)
    end)

    it("recovers a group effect, a slope and the covariance, with intervals that cover #long", function()
        local n, logs, covered = 40, {}, { 0, 0, 0, 0 }
        for i = 1, n do
            local fit = lc.estimate.laplace(few({ ratio = 0.7, slope = 0.01, sigma2_by_animal = 0 }, i),
                { covariates = { "path_distance" } })
            local slope, group = fit.rate_ratios[1], fit.rate_ratios[2]
            logs[i] = fit.coefficients["group=treated"]
            for k, pair in ipairs { { slope, math.exp(0.01 * tonumber(slope.against:match("%d+"))) }, { group, 0.7 },
                { fit.intervals[1], truth.USUAL.sigma2 }, { fit.intervals[3], truth.USUAL.range } } do
                covered[k] = covered[k] + (pair[1].lower <= pair[2] and pair[2] <= pair[1].upper and 1 or 0)
            end
        end
        T.unbiased(logs, math.log(0.7))
        for k = 1, 4 do
            binomial(covered[k], n, 0.95)
        end
    end)

    it("copes with empty patterns, and is the same when it is restored", function()
        local R = EXAMPLE:map(function(X, row) return row.name == "m01-1" and X:take {} or X end)
        local told, fit = T.told(lc.estimate.laplace, R, { smooth = { path_distance = 3 } })
        local path = T.folder() .. "/fit.json"
        T.contains(told, "m01-1 has no event")
        assert.is_true(fit.converged and fit.patterns[1].effect < 0.5)
        assert.equal(fit.patterns[1].effect, fit.patterns:column("effect"):min())
        lc.write(fit, path)
        assert.equal(tostring(fit) .. tostring(fit:effect()), tostring(lc.read(path))
            .. tostring(lc.read(path):effect()))
        assert.equal(19, lc.envelope.test(R[2], lc.read(path).models[2], { nsim = 19, summary = "k" }).nsim)
        T.fails("fit.models[i]", lc.envelope.test, R[2], fit)
        T.fails("are in fit.intervals", fit.bootstrap, fit)
    end)

    it("refuses terms that it cannot estimate", function()
        local function fit(options) return lc.estimate.poisson(EXAMPLE, options) end
        T.fails("not shared", fit, { degree = 1 })
        T.fails("does not vary within the patterns", fit, { covariates = { "type" } })
        T.fails("twice does not vary", fit, { covariates = { "order", twice = function(p) return 2 * p.order end } })
        local near = EXAMPLE:map(function(X) return X:where(function(p) return p.order < 3 end) end)
        T.fails("run to infinity", lc.estimate.poisson, near,
            { covariates = { far = function(p) return p.order > 2 end } })
    end)
end)

describe("a second-order fit of replicates", function()
    it("is a pattern's own for copies of it", function()
        for _, method in ipairs { "min_contrast", "palm_likelihood", "composite_likelihood" } do
            local options = { rmax = 40, bandwidth = method == "min_contrast" and 1 or nil }
            local own, both = lc.estimate[method](T.dendrite, options), lc.estimate[method]({ T.dendrite, T.dendrite },
                options)
            T.close({ both.parameters.sigma2, both.parameters.s, both.models[2].rho },
                { own.parameters.sigma2, own.parameters.s, own.parameters.rho }, 1e-5)
        end
    end)

    it("has intervals that cover, also from a curve that was saved #long", function()
        local n, path = 100, T.folder() .. "/curve.json"
        local covered = T.list(n, function(i)
            return lc.estimate.palm_likelihood(few({ sigma2_by_animal = 0, animals = 6 }, i)).intervals
        end)
        for k, value in pairs { truth.USUAL.sigma2, [3] = truth.USUAL.range } do
            binomial(count(n, function(i)
                return covered[i] and covered[i][k].lower <= value and value <= covered[i][k].upper
            end), n, 0.95)
        end
        local curve = lc.summary.pcf(EXAMPLE)
        lc.write(curve, path)
        assert.equal(tostring(lc.estimate.min_contrast(curve).intervals),
            tostring(lc.estimate.min_contrast(lc.read(path)).intervals))
    end)
end)
