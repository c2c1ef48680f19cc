# `make` builds build/lincox and installs nothing; scripts/bootstrap installs what it needs.

BUILD ?= build
CFLAGS ?= -O3 -g
PKG_CONFIG ?= pkg-config

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.PHONY: all test bench docs lint format clean

VERSION := $(shell sed -n 's/.*LINCOX_VERSION "\(.*\)"/\1/p' src/host/lincox.h)

found = $(shell $(PKG_CONFIG) --exists $(1) && echo yes)
# The first of some names that pkg-config knows; systems differ in them.
known = $(firstword $(foreach name,$(1),$(if $(call found,$(name)),$(name))))
# Other people's headers are system headers, so that the warnings are ours alone.
includes = $(foreach name,$(1),$(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(name))))

WITH_CAIRO ?= $(call found,cairo)
WITH_GDAL ?= $(call found,gdal)
LUA := $(call known,lua5.4 lua-5.4 lua54 lua)
PACKAGES := $(LUA) $(call known,openblas) $(call known,jansson) $(if $(WITH_CAIRO),cairo) $(if $(WITH_GDAL),gdal)

WARNINGS := -Wall -Wextra -Wshadow -Wformat=2 -Wstrict-prototypes -Wmissing-prototypes -Wvla \
            -Wno-unused-parameter -Wno-missing-field-initializers
INCLUDES := -Isrc $(addprefix -isystem ,$(wildcard /usr/include/suitesparse /usr/include/openblas)) \
            $(call includes,$(PACKAGES))
LANGUAGE := -std=gnu11 -D_GNU_SOURCE -fopenmp $(INCLUDES)
# Without errno and traps, loops with sqrt and selects can be vectorized. Results do not change.
COMPILE = $(CC) $(LANGUAGE) $(WARNINGS) -fno-math-errno -fno-trapping-math -fPIC \
          -fvisibility=hidden -MMD -MP $(CPPFLAGS) $(CFLAGS)
LINK = $(CC) -fopenmp -pthread $(CFLAGS) $(LDFLAGS)
# OpenBLAS comes first, so that GSL uses it in place of its own slow CBLAS.
LIBS := -lopenblas -llapacke -lgsl -lnlopt -lcholmod -ljansson -lnettle -lz -lbz2 -ldl -lm
LUA_LIBS := $(if $(LUA),$(shell $(PKG_CONFIG) --libs $(LUA)))

PROGRAM_SOURCES := src/host/main.c src/host/call.c src/host/repl.c
CANVAS_SOURCES := src/io/canvas_cairo.c
GIS_SOURCES := $(wildcard src/io/gdal_*.c)
GIS_HELPERS := $(addprefix src/io/,csv_write.c number.c osm_order.c text.c unpack.c)
SOURCES := $(wildcard src/*/*.c src/*/*/*.c)
LIBRARY_SOURCES := $(filter-out $(PROGRAM_SOURCES) $(CANVAS_SOURCES) $(GIS_SOURCES),$(SOURCES))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
LIBRARY_OBJECTS := $(call objects,$(LIBRARY_SOURCES))
PLUGIN_OBJECTS := $(call objects,src/base/arena.c src/base/context.c src/base/linux.c src/io/file.c)

# The build folder is laid out as an installation is, so both find their files the same way.
HOME_DIR := $(BUILD)/lib/lincox
PLUGINS := $(if $(WITH_CAIRO),$(HOME_DIR)/canvas.so) $(if $(WITH_GDAL),$(HOME_DIR)/gis.so)

SONAME := liblincox.so.0
LIBRARY := $(BUILD)/lib/$(SONAME)
MODULE := $(BUILD)/lib/lua/5.4/lincox.so
# OpenBLAS's threads outlive a Lua state, so the code that they run must never be unloaded.
SHARED := -shared -Wl,-z,nodelete

all: $(BUILD)/lincox $(LIBRARY) $(MODULE) $(PLUGINS)

$(BUILD)/has-libraries: scripts/check-libraries
	@mkdir -p $(@D)
	@scripts/check-libraries $(CC) $(LANGUAGE) $(CPPFLAGS)
	@touch $@

$(BUILD)/obj/%.o: %.c Makefile | $(BUILD)/has-libraries
	@mkdir -p $(@D)
	$(COMPILE) -c $< -o $@

$(HOME_DIR)/lua:
	@mkdir -p $(@D)
	ln -sfnr lua $@
	ln -sfnr examples/data $(@D)/data

$(BUILD)/lincox: $(call objects,$(PROGRAM_SOURCES)) $(LIBRARY_OBJECTS) | $(HOME_DIR)/lua
	$(LINK) $^ $(LUA_LIBS) $(LIBS) -lreadline -o $@

$(LIBRARY): $(LIBRARY_OBJECTS) | $(HOME_DIR)/lua
	$(LINK) $(SHARED) -Wl,-soname,$(SONAME) $^ $(LUA_LIBS) $(LIBS) -o $@

# A module takes Lua from the program that loads it.
$(MODULE): $(filter-out %/host/library.o,$(LIBRARY_OBJECTS)) | $(HOME_DIR)/lua
	@mkdir -p $(@D)
	$(LINK) $(SHARED) $^ $(LIBS) -o $@

$(HOME_DIR)/canvas.so: $(call objects,$(CANVAS_SOURCES)) $(PLUGIN_OBJECTS) | $(HOME_DIR)/lua
	$(LINK) -shared $^ $(shell $(PKG_CONFIG) --libs cairo) -lm -o $@

$(HOME_DIR)/gis.so: $(call objects,$(GIS_SOURCES) $(GIS_HELPERS)) $(PLUGIN_OBJECTS) | $(HOME_DIR)/lua
	$(LINK) -shared $^ $(shell $(PKG_CONFIG) --libs gdal) -lz -lbz2 -lm -o $@

include scripts/install.mk tests/tests.mk

docs: all
	rm -rf docs/reference
	$(BUILD)/lincox scripts/reference.lua pages docs/reference

$(BUILD)/bench/floors: $(BUILD)/obj/scripts/bench/floors.o $(LIBRARY_OBJECTS)
	@mkdir -p $(@D)
	$(LINK) $^ $(LUA_LIBS) $(LIBS) -o $@

# The release that the speed of default calls is measured against.
RELEASED := e9d4e59
$(BUILD)/released/build/lincox:
	mkdir -p $(BUILD)/released
	git archive $(RELEASED) | tar -x -C $(BUILD)/released
	$(MAKE) -C $(BUILD)/released BUILD=build

# ONLY names sections of scripts/bench; NETWORK is a folder to use as well as the generated city;
# REAL is the folder of real data that docs/risk.md describes.
bench: all $(BUILD)/bench/floors $(if $(filter defaults,$(or $(ONLY),defaults)),$(BUILD)/released/build/lincox)
	NETWORK=$(NETWORK) REAL=$(REAL) $(BUILD)/lincox scripts/bench/all.lua $(ONLY)

clean:
	rm -rf $(BUILD)

-include $(wildcard $(BUILD)/obj/*/*.d $(BUILD)/obj/*/*/*.d $(BUILD)/obj/*/*/*/*.d)
