-- Risk maps, kernel densities, and fits of models and trends.
local api = require "lincox.internal.api"

local estimate = api.module("estimate")

estimate.min_contrast = require "lincox.estimate.contrast".min_contrast
estimate.density = require "lincox.estimate.density".density
estimate.relative_risk = require "lincox.estimate.relative_risk".relative_risk
estimate.intensity_against = require "lincox.estimate.against".intensity_against
estimate.laplace = require "lincox.estimate.laplace".laplace
estimate.mcmc = require "lincox.estimate.mcmc".mcmc
estimate.composite_likelihood = require "lincox.estimate.likelihood".composite_likelihood
estimate.palm_likelihood = require "lincox.estimate.likelihood".palm_likelihood
estimate.poisson = require "lincox.estimate.poisson".poisson
estimate.risk = require "lincox.estimate.risk".risk
estimate.before_after = require "lincox.estimate.before_after".before_after
estimate.validate = require "lincox.estimate.validate".validate

return estimate
