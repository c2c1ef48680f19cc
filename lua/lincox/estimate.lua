-- Estimators, one to a file.
local api = require "lincox.internal.api"

require "lincox.estimate.contrast"

return api.module("estimate")
