PGM = r.terrasight.cumulative
MODULE_LIBES = $(VECTORLIB) $(DBMILIB)
MODULE_OBJS = crowd.o
MODULE_INC = $(VECT_INC)

include ../module.make
