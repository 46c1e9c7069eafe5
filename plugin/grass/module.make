# What the modules' Makefiles share. The library is linked in whole, so a module needs no library path.

TERRASIGHT_ROOT ?= $(abspath ../../..)

# The engine is that of a checkout, or else the one that `make install-engine` has installed.
ifneq ($(wildcard $(TERRASIGHT_ROOT)/include/terrasight.h),)
TERRASIGHT_INCLUDE = $(TERRASIGHT_ROOT)/include
TERRASIGHT_LIBRARY ?= $(TERRASIGHT_ROOT)/target/engine/release/libterrasight.a
else ifeq ($(shell pkg-config --exists terrasight-engine && echo found),found)
TERRASIGHT_INCLUDE = $(shell pkg-config --variable=includedir terrasight-engine)
TERRASIGHT_LIBRARY ?= $(shell pkg-config --variable=libdir terrasight-engine)/libterrasight.a
else
$(error The engine is missing; run `make install-engine`, or `make engine` and set TERRASIGHT_ROOT to the checkout)
endif

LIBES = $(VECTORLIB) $(DBMILIB) $(GPROJLIB) $(RASTERLIB) $(GISLIB) $(TERRASIGHT_LIBRARY) -lpthread -ldl
DEPENDENCIES = $(TERRASIGHT_LIBRARY)
EXTRA_INC = -I.. -I$(TERRASIGHT_INCLUDE) $(PROJINC) $(VECT_INC)
EXTRA_CFLAGS = -std=gnu99 $(GDALCFLAGS) $(STRICT)
# Apple's linker has its own words for leaving out what is unused.
ifeq ($(shell uname -s),Darwin)
EXTRA_LDFLAGS = -Wl,-dead_strip -Wl,-S
else
EXTRA_LDFLAGS = -Wl,--gc-sections -Wl,--strip-debug
endif
EXTRA_HEADERS = $(wildcard ../*.h *.h) $(TERRASIGHT_INCLUDE)/terrasight.h
MOD_OBJS = main.o host.o cover.o figures.o vectors.o $(MODULE_OBJS)
vpath %.c ..

include $(MODULE_TOPDIR)/include/Make/Module.make

default: cmd

# GRASS's own rules for these pages ask GitHub about the module, and leave an empty page without a network.
$(HTMLDIR)/$(PGM).html: $(PGM).tmp.html $(PGM).html
	{ sed '/<\/body>/,$$d' $<; cat $(PGM).html; echo '</div></body></html>'; } >$@

# Markdown may hold HTML, so both forms of a page have one source.
$(MDDIR)/source/$(PGM).md: $(PGM).tmp.md $(PGM).html
	mkdir -p $(@D)
	cat $^ >$@

.DELETE_ON_ERROR:
