PGM = r.terrasight.cumulative
MODULE_OBJS = observers.o legend.o study.o

include ../module.make
