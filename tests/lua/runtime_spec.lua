-- The program in surroundings that it did not choose.
local lc = require "lincox"
local T = require "helpers"

local function run(before, arguments, folder)
    return T.shell(("cd %s && %s timeout 100 %s %s"):format(T.quote(folder or T.folder()), before, T.quote(T.PROGRAM),
        arguments))
end

describe("under a cap on memory", function()
    -- The sanitizers reserve terabytes of addresses, and so cannot start under one.
    if not T.BUILD:find("sanitized") then
        it("work with matrices is done or refused, and other work goes on", function()
            local code = T.quote("print(#lc.data.chicago()) lc.gp.exponential { s = 1 }:simulate(lc.data.chicago())")
            local output, status = run("ulimit -v 170000 &&", "-e " .. code)
            assert.equal(1, status)
            T.contains(output, "116\n")
            T.contains(output, "not enough memory")
            assert.same({ "116\n", 0 }, { run("ulimit -v 500000 &&", "-e " .. code) })
        end)

        it("threads that cannot start are done without", function()
            local code = "X = lc.data.simplenet():grid { spacing = 0.1 } "
                .. "print(pcall(lc.envelope.test, X, lc.cox.poisson { rho = 9 }, { seed = 1 })) print('alive')"
            T.contains(run("ulimit -v 600000 &&", "--threads 500 -e " .. T.quote(code)), "alive")
        end)
    end
end)

describe("a piped script", function()
    it("stops at its first error, unless the prompt was asked for", function()
        local script = "printf 'print(1)\\nerror(\"no\")\\nprint(2 + 2)\\n' |"
        local output, status = run(script, "")
        assert.same({ 1, nil }, { status, (output:find("4")) })
        T.contains(run(script, "-i"), "4")
    end)
end)

describe("a study", function()
    local function study(design, task)
        return T.folder { ["s.lua"] = ([[local lc = require "lincox"
            assert(os.setlocale(arg[1] or "C"))
            local rows = lc.study.run { dir = "out" .. (arg[1] or ""), seed = 1, replicates = 2, design = %s,
                task = function(cell) %s end }
            for _, row in ipairs(rows) do print(row.seed, row.said or row.error) end]]):format(design, task) }
    end

    it("has the same seeds in any locale", function()
        local folder = study("{ B = { 1.5 }, a = { 2 } }", "return {}")
        assert.equal(0, select(2, T.shell(("localedef -i sv_SE -f UTF-8 %s/other"):format(T.quote(folder)))))
        local plain, status = run("", "--jobs 1 s.lua C", folder)
        assert.equal(0, status)
        assert.same({ plain, 0 }, { run("LOCPATH=.", "--jobs 1 s.lua other", folder) })
    end)

    it("gives its workers all the cores, though OpenMP was told to bind threads", function()
        local CORES = 'io.open("/proc/self/status"):read("a"):match("Cpus_allowed_list:%s*(%S+)")'
        local output = run("OMP_PROC_BIND=true", "--jobs 2 s.lua", study("{}", "return { said = " .. CORES .. " }"))
        assert.equal(load("return " .. CORES)(), output:match("\t(%S+)\n"))
    end)

    it("records a task whose error only sounds like Ctrl-C", function()
        local output, status = run("", "--quiet --jobs 1 s.lua", study("{}", 'error("interrupted")'))
        assert.same({ 0, 2 }, { status, select(2, output:gsub("interrupted", "")) })
    end)
end)

describe("a zoomed map", function()
    it("shows a line where it is, however far away its ends are", function()
        local function slope(reach)
            local path = T.folder() .. "/map.svg"
            lc.plot(lc.network.new { vertices = { { -4 * reach, -reach }, { 4 * reach, reach } },
                edges = { { 1, 2 } } },
                path, { xlim = { -8, 8 }, ylim = { -8, 8 } })
            local drawn = T.read(path):match('stroke%-linecap[:=]"?round[^>]- d="([^"]*)"')
            local last_x, last_y
            for x, y in drawn:gmatch("[ML] (%S+) (%S+)") do
                if last_x and x ~= last_x and y ~= last_y then
                    return (last_y - y) / (x - last_x)
                end
                last_x, last_y = x, y
            end
        end
        T.close({ slope(3), slope(1e4) }, { 0.25, 0.25 }, 1e-3)
    end)
end)

describe("the build", function()
    it("finds Lua under another name, and names a library that is missing", function()
        local tool = T.file("pkg-config",
            '#!/bin/sh\ncase "$*" in *lua5.4* | *lua-5.4* | *lua54* | *openblas*) exit 1 ;;\n'
            .. '"--libs lua") echo -lthat-lua ;; *lua) ;; *) exec pkg-config "$@" ;; esac\n')
        local plan = T.shell(("chmod +x %s && make -n BUILD=%s PKG_CONFIG=%s"):format(T.quote(tool),
            T.quote(T.folder()), T.quote(tool)))
        T.contains(plan, "-lthat-lua")
        T.contains(plan:match("[^\n]*canvas_cairo%.c[^\n]*"), "include/cairo")
        T.contains(T.shell("scripts/check-libraries cc -nostdinc"), "lincox needs NLopt: install libnlopt-dev")
    end)
end)
