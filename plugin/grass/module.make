# What the modules' Makefiles share. The library is linked in whole, so a module needs no library path.

TERRASIGHT_ROOT ?= $(abspath ../../..)
TERRASIGHT_LIBRARY ?= $(TERRASIGHT_ROOT)/target/engine/release/libterrasight.a

LIBES = $(VECTORLIB) $(DBMILIB) $(GPROJLIB) $(RASTERLIB) $(GISLIB) $(TERRASIGHT_LIBRARY) -lpthread -ldl
DEPENDENCIES = $(TERRASIGHT_LIBRARY)
EXTRA_INC = -I.. -I$(TERRASIGHT_ROOT)/include $(PROJINC) $(VECT_INC)
EXTRA_CFLAGS = -std=gnu99 $(GDALCFLAGS) $(STRICT)
EXTRA_LDFLAGS = -Wl,--gc-sections -Wl,--strip-debug
EXTRA_HEADERS = $(wildcard ../*.h *.h) $(TERRASIGHT_ROOT)/include/terrasight.h
MOD_OBJS = main.o host.o cover.o $(MODULE_OBJS)
vpath %.c ..

include $(MODULE_TOPDIR)/include/Make/Module.make

default: cmd
