PGM = r.terrasight.site
MODULE_OBJS = area.o observers.o sight.o tables.o

include ../module.make
