# Installing and packaging; included by the Makefile.

PREFIX ?= /usr/local
ROOT = $(DESTDIR)$(PREFIX)

.PHONY: install install-rock uninstall dist

# $(call install_home,FOLDER): the Lua code, the data and the plug-ins.
define install_home
	rm -rf "$(1)"
	install -d "$(1)"
	cp -RL $(HOME_DIR)/lua $(HOME_DIR)/data $(PLUGINS) "$(1)"
	$(BUILD)/lincox scripts/reference.lua definitions "$(1)/definitions.lua"
	chmod -R u+w,go+rX "$(1)"
endef

install: all
	install -D $(BUILD)/lincox "$(ROOT)/bin/lincox"
	install -D $(LIBRARY) "$(ROOT)/lib/$(SONAME)"
	ln -sf $(SONAME) "$(ROOT)/lib/liblincox.so"
	install -D $(MODULE) "$(ROOT)/lib/lua/5.4/lincox.so"
	$(call install_home,$(ROOT)/lib/lincox)
	install -D -m 644 src/host/lincox.h "$(ROOT)/include/lincox.h"
	install -D -m 644 docs/lincox.1 "$(ROOT)/share/man/man1/lincox.1"
	install -d "$(ROOT)/lib/pkgconfig" "$(ROOT)/share/doc/lincox"
	sed 's|@PREFIX@|$(PREFIX)|; s|@VERSION@|$(VERSION)|' src/host/lincox.pc.in > "$(ROOT)/lib/pkgconfig/lincox.pc"
	cp -R README.md LICENSE docs examples "$(ROOT)/share/doc/lincox"
	chmod -R u+w,go+rX "$(ROOT)/share/doc/lincox" "$(ROOT)/lib/pkgconfig/lincox.pc"

uninstall:
	rm -f $(foreach file,bin/lincox lib/$(SONAME) lib/liblincox.so lib/lua/5.4/lincox.so include/lincox.h \
	    lib/pkgconfig/lincox.pc share/man/man1/lincox.1,"$(ROOT)/$(file)")
	rm -rf "$(ROOT)/lib/lincox" "$(ROOT)/share/doc/lincox"

# For the rockspec, which passes BINDIR and LIBDIR.
install-rock: all
	install -D $(BUILD)/lincox "$(BINDIR)/lincox"
	install -D $(MODULE) "$(LIBDIR)/lincox.so"
	$(call install_home,$(LIBDIR)/lincox)

dist:
	@mkdir -p $(BUILD)
	git archive --prefix=lincox-$(VERSION)/ --output=$(BUILD)/lincox-$(VERSION).tar.gz HEAD
