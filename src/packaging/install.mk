# Installing, and the Debian package. The Makefile includes this.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
SHARE = $(PREFIX)/share
HEADERS := $(wildcard include/mazewar/*.h)
GUIDES := README.md $(sort $(shell find docs -type f -name '*.*'))

# Release 0.2 installed its pages side by side. Each leaves a link there to where it is now.
PAGES_OF_0_2 := architecture cs244b finding-games installing lockstep matches performance playing \
	protocols ratpack relay reliability replay results robots security side-channel \
	testing-a-network vap1
RENAMED_protocols := comparison
moved_to = $(patsubst docs/%,%,$(if $(wildcard docs/$(1).md),,\
	$(firstword $(wildcard docs/*/$(or $(RENAMED_$(1)),$(1)).md))))
link_page = $(if $(call moved_to,$(1)),\
	ln -sf $(call moved_to,$(1)) "$(DESTDIR)$(SHARE)/doc/mazewar/docs/$(1).md" &&)

# `make` builds all that is installed, so that `sudo make install` leaves no file of root's here.
all: $(BUILD)/mazewar.6 $(BUILD)/completion.bash $(BUILD)/mazewar.ufw $(BUILD)/mazewar.xml

# The tests of installing run side by side, so they must find nothing left to build.
ifneq ($(filter release coverage,$(VARIANT)),)
system-test: all | build/packages/deb
endif

# The program describes itself, so that help, manual and completion cannot disagree.
$(BUILD)/mazewar.6: $(BUILD)/mazewar
	@$< --manual >$@

$(BUILD)/completion.bash: $(BUILD)/mazewar
	@$< --completion >$@

port_named = $(shell sed -n 's/.*FIREWALL_PORT_$(1) = \([0-9]*\).*/\1/p' src/base/ports.h)
$(BUILD)/mazewar.ufw $(BUILD)/mazewar.xml: $(BUILD)/%: src/packaging/%.in src/base/ports.h
	@mkdir -p $(@D)
	@sed -e 's/@FIRST@/$(call port_named,FIRST)/g' -e 's/@LAST@/$(call port_named,LAST)/g' $< >$@

# The firewalls look in fixed places, which only an installation for the whole machine writes to.
# A profile there opens nothing until it is allowed.
is_for_all = $(and $(filter 1,$(words $(PREFIX))),$(filter /usr /usr/local,$(PREFIX:%/=%)))
UFW_PROFILE = /etc/ufw/applications.d/mazewar
FIREWALLD_SERVICE = $(if $(filter /usr,$(PREFIX:%/=%)),/usr/lib,/etc)/firewalld/services/mazewar.xml
put_profiles = $(call put,644,$(BUILD)/mazewar.ufw,$(UFW_PROFILE)) && \
	$(call put,644,$(BUILD)/mazewar.xml,$(FIREWALLD_SERVICE)) || \
	echo "The firewalls were not given their profiles; see docs/ports.md." >&2

# usage: $(call put,MODE,FILE,PATH)
put = install -D -m $(1) $(2) "$(DESTDIR)$(3)"

define put_everything
@$(call put,755,$(BUILD)/mazewar,$(PREFIX)/bin/mazewar)
@$(call put,644,$(BUILD)/$(SONAME),$(LIBDIR)/$(SONAME))
@ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libmazewar.so"
@$(call put,644,src/packaging/mazewar.pc.in,$(LIBDIR)/pkgconfig/mazewar.pc)
@sed -i -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|^libdir=$(PREFIX)/|libdir=$${prefix}/|' \
	-e 's|@PREFIX@|$(PREFIX)|' -e 's|@VERSION@|$(VERSION)|' -e '/^[a-z]*=/s| |\\ |g' \
	"$(DESTDIR)$(LIBDIR)/pkgconfig/mazewar.pc"
@$(call put,644,$(BUILD)/mazewar.6,$(SHARE)/man/man6/mazewar.6)
@$(call put,644,$(BUILD)/completion.bash,$(SHARE)/bash-completion/completions/mazewar)
@$(call put,644,src/wireshark/mazewar.lua,$(SHARE)/mazewar/mazewar.lua)
@$(call put,644,src/packaging/mazewar-relay.service,$(SHARE)/doc/mazewar/examples/mazewar-relay.service)
@$(call put,644,$(BUILD)/mazewar.ufw,$(SHARE)/mazewar/mazewar.ufw)
@$(call put,644,$(BUILD)/mazewar.xml,$(SHARE)/mazewar/mazewar.xml)
@$(if $(is_for_all),$(put_profiles))
@for file in $(HEADERS); do $(call put,644,$$file,$(PREFIX)/$$file) || exit 1; done
@for file in $(GUIDES); do $(call put,644,$$file,$(SHARE)/doc/mazewar/$$file) || exit 1; done
@$(foreach page,$(PAGES_OF_0_2),$(call link_page,$(page))) true
endef

# A staged install must not touch this machine's cache. The files are in place even if it fails.
LDCONFIG ?= ldconfig
refresh_libraries = [ -n "$(DESTDIR)" ] || [ "$$(id -u)" != 0 ] || PATH=$$PATH:/sbin $(LDCONFIG) || \
	echo "Could not refresh the list of libraries; run ldconfig, or set LD_LIBRARY_PATH." >&2

install: all
	$(put_everything)
	@$(refresh_libraries)
	@echo "Installed in $(DESTDIR)$(PREFIX)"

# Folders go only if they are ours and empty.
uninstall:
	@for file in "$(PREFIX)/bin/mazewar" "$(LIBDIR)/$(SONAME)" "$(LIBDIR)/libmazewar.so" \
		"$(LIBDIR)/pkgconfig/mazewar.pc" "$(SHARE)/man/man6/mazewar.6" \
		"$(SHARE)/bash-completion/completions/mazewar" "$(SHARE)/mazewar/mazewar.lua" \
		"$(SHARE)/doc/mazewar/examples/mazewar-relay.service" \
		"$(SHARE)/mazewar/mazewar.ufw" "$(SHARE)/mazewar/mazewar.xml" \
		$(if $(is_for_all),$(UFW_PROFILE) $(FIREWALLD_SERVICE)) \
		$(foreach file,$(HEADERS),"$(PREFIX)/$(file)") \
		$(foreach file,$(GUIDES) $(PAGES_OF_0_2:%=docs/%.md),"$(SHARE)/doc/mazewar/$(file)"); do \
		rm -f "$(DESTDIR)$$file" || exit 1; done
	@for folder in include/mazewar share/mazewar share/doc/mazewar; do \
		folder="$(DESTDIR)$(PREFIX)/$$folder"; \
		[ ! -d "$$folder" ] || find "$$folder" -type d -empty -delete || exit 1; done
	@$(refresh_libraries)

# A package's layout is Debian's, whatever the command line says.
DEB_FOLDER ?= $(BUILD)
deb: private override DESTDIR = $(DEB_FOLDER)/deb/debian/mazewar
deb: private override PREFIX = /usr
deb: private override LIBDIR = /usr/lib/$(shell $(CC) -print-multiarch)
deb: all | build/packages/deb
	@rm -rf "$(DEB_FOLDER)/deb"
	$(put_everything)
	@src/packaging/make-deb "$(DEB_FOLDER)/deb" $(VERSION) $(if $(filter no,$(WINDOW)),,fonts-dejavu-core)

# The project has no licence yet, and so no copyright file.
lintian: deb | build/packages/lintian
	@lintian --fail-on error,warning --suppress-tags no-copyright-file \
		"$(DEB_FOLDER)"/mazewar_$(VERSION)_*.deb
.PHONY: lintian
