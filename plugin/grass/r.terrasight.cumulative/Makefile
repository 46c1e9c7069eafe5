PGM = r.terrasight.cumulative
MODULE_OBJS = crowd.o

include ../module.make
