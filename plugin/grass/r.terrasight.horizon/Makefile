PGM = r.terrasight.horizon

include ../module.make
