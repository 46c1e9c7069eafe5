PGM = r.terrasight
MODULE_OBJS = study.o

include ../module.make
