-- From a checkout, after scripts/bootstrap: luarocks --lua-version 5.4 make
rockspec_format = "3.0"
package = "lincox"
version = "scm-1"
source = { url = "git+file://." }
description = {
    summary = "Statistics for events on linear networks",
    detailed = "Gaussian and Cox processes, summary functions, fits and envelope tests on streets and dendrites.",
    license = "GPL-3.0-or-later",
}
supported_platforms = { "linux" }
dependencies = { "lua >= 5.4, < 5.5" }
build = {
    type = "make",
    build_target = "all",
    build_variables = { CFLAGS = "-O3" },
    install_target = "install-rock",
    install_variables = { CFLAGS = "-O3", BINDIR = "$(BINDIR)", LIBDIR = "$(LIBDIR)" },
    copy_directories = { "docs" },
}
