PGM = r.terrasight
MODULE_OBJS = sight.o study.o

include ../module.make
