PGM = r.terrasight.total

include ../module.make
