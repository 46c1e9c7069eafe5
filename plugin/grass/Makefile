# g.extension builds and installs all modules through this file.
SUBDIRS = $(patsubst %/,%,$(wildcard [rv].terrasight*/))

.PHONY: default install clean
default: folders
default install clean:
	set -e; for module in $(SUBDIRS); do $(MAKE) -C $$module $@; done

# g.extension names the folders to build into, and does not make them.
.PHONY: folders
folders:
	mkdir -p $(BIN) $(HTMLDIR) $(MANBASEDIR)/man1
