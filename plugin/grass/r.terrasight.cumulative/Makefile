PGM = r.terrasight.cumulative
MODULE_OBJS = crowd.o legend.o study.o

include ../module.make
