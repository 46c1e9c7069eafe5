PGM = r.terrasight

include ../module.make
