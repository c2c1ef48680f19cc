-- Fitting models, trends and kernel densities.
local api = require "lincox.internal.api"

require "lincox.estimate.bootstrap"
require "lincox.estimate.contrast"
require "lincox.estimate.density"
require "lincox.estimate.laplace"
require "lincox.estimate.likelihood"
require "lincox.estimate.poisson"

return api.module("estimate")
