PGM = r.terrasight.cumulative
MODULE_LIBES = $(VECTORLIB) $(DBMILIB)
MODULE_INC = $(VECT_INC)

include ../module.make
