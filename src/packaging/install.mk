# Installing, and the Debian package. The Makefile includes this.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
SHARE = $(PREFIX)/share
HEADERS := $(wildcard include/mazewar/*.h)
GUIDES := README.md $(wildcard docs/*)

# The program describes itself, so that help, manual and completion cannot disagree.
$(BUILD)/mazewar.6: $(BUILD)/mazewar
	@$< --manual >$@

$(BUILD)/completion.bash: $(BUILD)/mazewar
	@$< --completion >$@

# usage: $(call put,MODE,FILE,PATH)
put = install -D -m $(1) $(2) "$(DESTDIR)$(3)"

# A staged install must not touch this machine's cache.
refresh_libraries = [ -n "$(DESTDIR)" ] || [ "$$(id -u)" != 0 ] || PATH=$$PATH:/sbin ldconfig

install: all $(BUILD)/mazewar.6 $(BUILD)/completion.bash
	@$(call put,755,$(BUILD)/mazewar,$(PREFIX)/bin/mazewar)
	@$(call put,644,$(BUILD)/$(SONAME),$(LIBDIR)/$(SONAME))
	@ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libmazewar.so"
	@sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(patsubst $(PREFIX)/%,$${prefix}/%,$(LIBDIR))|' \
		-e 's|@VERSION@|$(VERSION)|' src/packaging/mazewar.pc.in | \
		$(call put,644,/dev/stdin,$(LIBDIR)/pkgconfig/mazewar.pc)
	@$(call put,644,$(BUILD)/mazewar.6,$(SHARE)/man/man6/mazewar.6)
	@$(call put,644,$(BUILD)/completion.bash,$(SHARE)/bash-completion/completions/mazewar)
	@$(call put,644,src/wireshark/mazewar.lua,$(SHARE)/mazewar/mazewar.lua)
	@for file in $(HEADERS); do $(call put,644,$$file,$(PREFIX)/$$file) || exit 1; done
	@for file in $(GUIDES); do $(call put,644,$$file,$(SHARE)/doc/mazewar/$$file) || exit 1; done
	@$(refresh_libraries)
	@echo "Installed in $(DESTDIR)$(PREFIX)"

# Folders go only if they are ours and empty.
uninstall:
	@for file in "$(PREFIX)/bin/mazewar" "$(LIBDIR)/$(SONAME)" "$(LIBDIR)/libmazewar.so" \
		"$(LIBDIR)/pkgconfig/mazewar.pc" "$(SHARE)/man/man6/mazewar.6" \
		"$(SHARE)/bash-completion/completions/mazewar" "$(SHARE)/mazewar/mazewar.lua" \
		$(HEADERS:%="$(PREFIX)/%") $(GUIDES:%="$(SHARE)/doc/mazewar/%"); do \
		rm -f "$(DESTDIR)$$file" || exit 1; done
	@for folder in include/mazewar share/mazewar share/doc/mazewar/docs share/doc/mazewar; do \
		rmdir "$(DESTDIR)$(PREFIX)/$$folder" 2>/dev/null || true; done
	@$(refresh_libraries)

DEB_WORK = $(abspath $(BUILD))/deb
deb: all | build/packages/deb
	@rm -rf "$(DEB_WORK)"
	@$(MAKE) -s install DESTDIR="$(DEB_WORK)/debian/mazewar" PREFIX=/usr \
		LIBDIR=/usr/lib/$$(dpkg-architecture -qDEB_HOST_MULTIARCH) >/dev/null
	@src/packaging/make-deb "$(DEB_WORK)" $(VERSION) $(if $(filter no,$(WINDOW)),,fonts-dejavu-core)
