PGM = v.terrasight.intervisibility
MODULE_OBJS = observers.o sight.o tables.o

include ../module.make
