-- Assertions, fixtures and small networks that the specs share.
local lc = require "lincox"

local T = {}

local function quote(text)
    return "'" .. text:gsub("'", "'\\''") .. "'"
end
T.quote = quote

-- Returns the output, with stderr, and the exit status.
function T.shell(command)
    local pipe = io.popen("(" .. command .. ") 2>&1")
    local output = pipe:read("a")
    local _, how, status = pipe:close()
    return output, how == "signal" and 128 + status or status
end

T.ROOT = T.shell("pwd"):gsub("\n", "")
T.PROGRAM = T.shell("realpath " .. quote(arg[-1])):gsub("\n", "")
T.BUILD = T.PROGRAM:match("(.*)/")

function T.lincox(arguments, folder)
    return T.shell(("cd %s && %s %s"):format(quote(folder or T.ROOT), quote(T.PROGRAM), arguments))
end

-- Specs run side by side, so each process has a folder of its own.
local scratch, made = T.shell("mktemp -d " .. quote(lc.folder(T.BUILD .. "/test-files") .. "/XXXXXX")):gsub("\n", ""), 0

-- A new folder that holds the given files.
function T.folder(files)
    made = made + 1
    local folder = lc.folder(scratch .. "/" .. made)
    for name, content in pairs(files or {}) do
        local file <close> = assert(io.open(folder .. "/" .. name, "wb"))
        file:write(content)
    end
    return folder
end

function T.file(name, content)
    return T.folder { [name] = content } .. "/" .. name
end

function T.read(path)
    local file <close> = assert(io.open(path, "rb"))
    return file:read("a")
end

-- The columns of a reference file, by name and by position.
function T.reference(name)
    local columns
    for line in io.lines("tests/reference/" .. name .. ".csv") do
        local j, header = 0, not columns
        columns = columns or {}
        for cell in (line .. ","):gmatch("([^,]*),") do
            j = j + 1
            if header then
                columns[j] = {}
                columns[cell] = columns[j]
            else
                table.insert(columns[j], tonumber(cell) or cell)
            end
        end
    end
    return columns
end

-- Numbers or lists agree to a relative tolerance, plus an absolute one. NaN agrees only with NaN.
function T.close(actual, expected, relative, absolute)
    if type(expected) == "number" then
        actual, expected = { actual }, { expected }
    end
    assert(#actual == #expected and #expected > 0, ("%d values, not %d"):format(#actual, #expected))
    for i = 1, #expected do
        local a, e = actual[i], expected[i]
        local allowed = math.abs(e) < math.huge and (relative or 1e-12) * math.abs(e) + (absolute or 0) or 0
        if not (a == e or (a ~= a and e ~= e) or math.abs(a - e) <= allowed) then
            error(("value %d is %.15g, not %.15g"):format(i, a, e), 2)
        end
    end
end

-- How many standard errors the mean of a sample lies from its expectation.
function T.z(sample, expected)
    sample = lc.array(sample)
    return (sample:mean() - expected) / (sample:sd() / math.sqrt(#sample))
end

-- Four standard errors: among a thousand such checks, a right one fails by chance 6% of the time.
function T.unbiased(sample, expected)
    local z = T.z(sample, expected)
    if not (math.abs(z) < 4) then
        error(("the mean %g is %.1f standard errors from %g"):format(lc.array(sample):mean(), z, expected), 2)
    end
end

function T.contains(text, part)
    if not text:find(part, 1, true) then
        error(("%q is not in:\n%s"):format(part, text), 2)
    end
end

-- Calling f raises an error that holds the text.
function T.fails(text, f, ...)
    local ok, message = pcall(f, ...)
    if ok or not tostring(message):find(text, 1, true) then
        error(("wanted an error with %q, got %s"):format(text, ok and "none" or message), 2)
    end
end

-- What f says in warnings and notes, and then its result.
function T.told(f, ...)
    local messages = {}
    local before = lc.on_warning(function(message) messages[#messages + 1] = message end)
    local ok, result = pcall(f, ...)
    lc.on_warning(before)
    assert(ok, result)
    return table.concat(messages, "\n"), result
end

function T.list(n, f)
    local list = {}
    for i = 1, n do
        list[i] = f(i)
    end
    return list
end

function T.path(length, nsegments)
    nsegments = nsegments or 1
    return lc.network.new {
        vertices = T.list(nsegments + 1, function(i) return { length * (i - 1) / nsegments, 0 } end),
        edges = T.list(nsegments, function(i) return { i, i + 1 } end),
    }
end

-- A square of side 1.
function T.loop()
    return lc.network.new {
        vertices = { { 0, 0 }, { 1, 0 }, { 1, 1 }, { 0, 1 } },
        edges = { { 1, 2 }, { 2, 3 }, { 3, 4 }, { 4, 1 } },
    }
end

-- A triangle, and apart from it a path.
function T.two_components()
    return lc.network.new {
        vertices = { { 0, 0 }, { 3, 0 }, { 3, 4 }, { 10, 0 }, { 14, 0 }, { 14, 4 } },
        edges = { { 1, 2 }, { 2, 3 }, { 3, 1 }, { 4, 5 }, { 5, 6 } },
    }
end

function T.tree()
    return lc.network.new {
        vertices = { { 0, 0 }, { 1, 0 }, { 2, 0 }, { 1, 1.5 }, { 1, -0.5 }, { 2, 2 } },
        edges = { { 2, 1 }, { 2, 3 }, { 2, 4 }, { 5, 2 }, { 4, 6 } },
    }
end

-- An n by n lattice of unit steps; `at(i)` may give other coordinates for the lines.
function T.lattice(n, at)
    at = at or function(i) return i end
    local vertices, edges = {}, {}
    for k = 1, n * n do
        local i, j = (k - 1) % n, (k - 1) // n
        vertices[k] = { at(i), at(j) }
        edges[#edges + 1] = i > 0 and { k - 1, k } or nil
        edges[#edges + 1] = j > 0 and { k - n, k } or nil
    end
    return lc.network.new { vertices = vertices, edges = edges }
end

-- A pattern from a flat list: seg, tp, seg, tp, ...
function T.points(net, flat)
    return net:points(T.list(#flat // 2, function(i) return { seg = flat[2 * i - 1], tp = flat[2 * i] } end))
end

function T.poisson(net, n, seed)
    return lc.cox.poisson { rho = n / net.length }:simulate(net, { seed = seed })
end

local function shuffled(n)
    local order = T.list(n, function(i) return i end)
    for i = n, 2, -1 do
        local j = math.random(i)
        order[i], order[j] = order[j], order[i]
    end
    return order
end

-- The same pattern on the same streets, described afresh: coordinates times `scale`, each segment
-- cut at the fractions in `cuts`, and with a `seed` everything renumbered and turned at random.
function T.redrawn(X, how)
    local net, scale = X.network, how.scale or 1
    local cuts = { 0, table.unpack(how.cuts or {}) }
    local pieces = #cuts
    cuts[pieces + 1] = 1
    math.randomseed(how.seed or 0)
    local function order(n) return how.seed and shuffled(n) or T.list(n, function(i) return i end) end
    local vertex, number = order(net.nvertices + (pieces - 1) * net.nsegments), order(pieces * net.nsegments)
    local vertices, edges, turned = {}, {}, {}
    for s = 1, net.nsegments do
        local segment, last = net:segment(s), nil
        for k, t in ipairs(cuts) do
            local v = vertex[t == 0 and segment.from or t == 1 and segment.to
                or net.nvertices + (s - 1) * (pieces - 1) + k - 1]
            vertices[v] = { scale * ((1 - t) * segment.x0 + t * segment.x1),
                scale * ((1 - t) * segment.y0 + t * segment.y1) }
            if last then
                local e = number[(s - 1) * pieces + k - 1]
                turned[e] = how.seed and math.random() < 0.5
                edges[e] = turned[e] and { v, last } or { last, v }
            end
            last = v
        end
    end
    return lc.network.new { vertices = vertices, edges = edges }:points(T.list(#X, function(i)
        local k = 1
        while X.tp[i] > cuts[k + 1] do
            k = k + 1
        end
        local e, tp = number[(X[i].seg - 1) * pieces + k], (X.tp[i] - cuts[k]) / (cuts[k + 1] - cuts[k])
        return { seg = e, tp = turned[e] and 1 - tp or tp }
    end))
end

T.METRICS = { "resistance", "geodesic" }
T.chicago, T.dendrite = lc.data.chicago(), lc.data.dendrite()

return T
