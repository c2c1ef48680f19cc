-- The study that tests/saved/1/study holds: study.lua FOLDER REPLICATES
local lc = require "lincox"

local rows = lc.study.run {
    dir = arg[1], seed = 1, replicates = tonumber(arg[2]), jobs = 1, design = { rho = { 5, 10.5 }, label = { "a" } },
    task = function(cell, seed) return { twice = 2 * cell.rho, last = seed % 10, undefined = 0 / 0 } end,
}
lc.write(rows, arg[1] .. "/rows.csv")
