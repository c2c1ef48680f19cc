local T = require "helpers"

describe("the program", function()
    it("runs a script with arguments from any folder", function()
        local folder = T.folder { ["s.lua"] = 'print(#require("lincox.data").chicago(), arg[1], ...)' }
        assert.same({ "116\t-x\t-x\n", 0 }, { T.lincox("s.lua -x", folder) })
    end)

    it("has lc in -e and at the prompt", function()
        assert.equal("10\n", (T.lincox("-e 'print(lc.data.simplenet().nsegments)'")))
        T.contains(T.lincox("< " .. T.file("input", "#lc.data.chicago()\n")), "116")
    end)

    it("reports the script's file and line, and fails", function()
        local folder = T.folder { ["s.lua"] = 'local lc = require "lincox"\n\nlc.summary.k(lc.data.chicago(), 1)' }
        local output, status = T.lincox("s.lua", folder)
        assert.equal("lincox: s.lua:3: summary.k: options must be a table of options, got 1\n", output)
        assert.equal(1, status)
        assert.equal(1, select(2, T.lincox("missing.lua")))
    end)

    it("refuses bad flags", function()
        for _, flags in ipairs { "--threads 0", "--seed x", "--nonsense" } do
            assert.equal(2, select(2, T.lincox(flags .. " -e 'x = 1'")))
        end
    end)

    it("takes its seed from --seed", function()
        local function run(seed)
            return (T.lincox(seed .. " -e 'print(lc.cox.poisson{rho = 9}:simulate(lc.data.simplenet()).tp)'"))
        end
        assert.equal(run("--seed 1"), run("--seed 1"))
        assert.are_not.equal(run(""), run(""))
    end)

    for what, code in pairs {
        C = "local X = lc.data.dendrite() lc.envelope.test(X, lc.cox.poisson{rho = 50}, {nsim = 1e5, summary = 'k'})",
        Lua = "while true do end",
    } do
        it("stops a long loop in " .. what .. " on Ctrl-C", function()
            local output, status = T.shell(("timeout --foreground --preserve-status -s INT -k 60 1 %s -e %s"):format(
                T.quote(T.PROGRAM), T.quote(code)))
            T.contains(output, "interrupted")
            assert.equal(130, status)
        end)
    end

    it("runs the Chicago analysis alike on one thread and on two", function()
        local folder = T.folder()
        local one = T.lincox("--threads 1 examples/chicago.lua " .. T.quote(folder))
        assert.equal(one, (T.lincox("--threads 2 examples/chicago.lua " .. T.quote(folder))))
        T.contains(one, "ICP    0.003724   12.159")
        assert.equal("8\n", (T.shell("ls " .. T.quote(folder) .. " | wc -l")))
    end)
end)
