PGM = r.terrasight.sky
MODULE_OBJS = area.o

include ../module.make
