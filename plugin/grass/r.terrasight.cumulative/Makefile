PGM = r.terrasight.cumulative
MODULE_OBJS = area.o legend.o observers.o sight.o study.o tables.o

include ../module.make
