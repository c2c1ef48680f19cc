std = "lua54"
max_line_length = 120
exclude_files = { "build", "out" }
ignore = { "581" } -- `not (x > 0)` is how we catch NaN
files["tests/lua"] = { std = "+busted" }
