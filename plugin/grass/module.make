# What the modules' Makefiles share. The library is linked in whole, so a module needs no library path.

TERRASIGHT_ROOT ?= $(abspath ../../..)
TERRASIGHT_LIBRARY ?= $(TERRASIGHT_ROOT)/target/engine/release/libterrasight.a

LIBES = $(VECTORLIB) $(DBMILIB) $(GPROJLIB) $(RASTERLIB) $(GISLIB) $(TERRASIGHT_LIBRARY) -lpthread -ldl
DEPENDENCIES = $(TERRASIGHT_LIBRARY)
EXTRA_INC = -I.. -I$(TERRASIGHT_ROOT)/include $(PROJINC) $(VECT_INC)
EXTRA_CFLAGS = -std=gnu99 $(GDALCFLAGS) $(STRICT)
# Apple's linker has its own words for leaving out what is unused.
ifeq ($(shell uname -s),Darwin)
EXTRA_LDFLAGS = -Wl,-dead_strip -Wl,-S
else
EXTRA_LDFLAGS = -Wl,--gc-sections -Wl,--strip-debug
endif
EXTRA_HEADERS = $(wildcard ../*.h *.h) $(TERRASIGHT_ROOT)/include/terrasight.h
MOD_OBJS = main.o host.o cover.o $(MODULE_OBJS)
vpath %.c ..

include $(MODULE_TOPDIR)/include/Make/Module.make

default: cmd

# GRASS's own rules for these pages ask GitHub about the module, and leave an empty page without a network.
$(HTMLDIR)/$(PGM).html: $(PGM).tmp.html $(PGM).html
	{ sed '/<\/body>/,$$d' $<; cat $(PGM).html; echo '</div></body></html>'; } >$@

$(MDDIR)/source/$(PGM).md: $(PGM).tmp.md $(PGM).md
	mkdir -p $(@D)
	cat $^ >$@

.DELETE_ON_ERROR:
