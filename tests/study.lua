-- A small study for the tests of workers, shards and Slurm: tests/study.lua FOLDER
-- With DIE_AT set to a seed, that task kills the whole run; with TRACE, each task says that it ran.
local lc = require "lincox"

local net = lc.data.simplenet()
local rows = lc.study.run {
    dir = arg[1], seed = 7, replicates = tonumber(os.getenv("REPLICATES") or 6),
    design = { rho = { 5, 10.5 }, kind = { "lgcp", "icp" } },
    task = function(cell, seed)
        if os.getenv("DIE_AT") == tostring(seed) then
            local victim = (os.getenv("LINCOX_WORKER") or ""):match("^%d+") or "$PPID"
            os.execute("kill -KILL " .. victim .. "; sleep 1")
        end
        io.stderr:write(os.getenv("TRACE") and ("ran on %d\n"):format(lc.threads()) or "")
        local X = lc.cox[cell.kind] { rho = cell.rho, gp = lc.gp.exponential { s = 3 } }:simulate(net)
        return { count = #X, middle = X.x:mean(), dice = math.random(6), even = #X % 2 == 0, label = "=" .. cell.kind }
    end,
}
if rows then
    lc.write(rows, arg[1] .. "/rows.csv")
end
