-- Runs the busted suite inside lincox, from the root of the checkout:
--     build/lincox tests/run.lua [busted's options] tests/lua[/some_spec.lua]
package.path = "tests/lua/?.lua;" .. package.path
require "lincox".quiet(true)
require "helpers"
require "busted.runner" { standalone = false }
