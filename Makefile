PREFIX ?= /usr/local
GRASS ?= grass
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
SONAME := libterrasight.so.1
BIN := target/venv/bin
STRICT := -Wall -Wextra -Werror -pedantic

.PHONY: all engine header grass install-grass demo lint test bench clean
.NOTPARALLEL:

all:
	@scripts/setup.sh build
	cargo build --release --locked
	@ln -sf libterrasight.so target/release/$(SONAME)

# The library without GDAL, for hosts that have their own.
engine:
	@scripts/setup.sh engine
	cargo build --release --locked --no-default-features --target-dir target/engine
	@ln -sf libterrasight.so target/engine/release/$(SONAME)

header:
	TERRASIGHT_HEADER=include/terrasight.h cargo check --no-default-features

# GRASS's own make rules build the modules, into an add-on tree.
grass: engine
	@scripts/setup.sh grass
	@mkdir -p target/grass/bin target/grass/docs/html target/grass/docs/man/man1 target/grass-build
	cp -Rp plugin/grass/. target/grass-build
	set -e; for module in target/grass-build/r.*; do \
		$(GRASS) --tmp-location XY --exec sh -c 'exec $(MAKE) -s -C "$$0" RUN_GISRC="$$GISRC" "$$@"' $$module \
			MODULE_TOPDIR="$$($(GRASS) --config path)" TERRASIGHT_ROOT="$(CURDIR)" STRICT="-Wall -Wextra -Werror" \
			BIN="$(CURDIR)/target/grass/bin" HTMLDIR="$(CURDIR)/target/grass/docs/html" \
			MANBASEDIR="$(CURDIR)/target/grass/docs/man" >target/grass-build/log 2>&1 \
			|| { cat target/grass-build/log; exit 1; }; \
	done

install-grass: grass
	base="$${GRASS_ADDON_BASE:-$$HOME/.grass$$($(GRASS) --config version | cut -d. -f1)/addons}"; \
		mkdir -p "$$base" && cp -R target/grass/. "$$base" && echo "The modules are in $$base."

target/demo/terrain.asc: examples/make_terrain.c examples/hills.h
	@mkdir -p target/demo
	$(CC) -std=c99 -O2 $(STRICT) $< -o target/demo/make_terrain -lm
	target/demo/make_terrain $@

demo: all target/demo/terrain.asc
	target/release/terrasight viewshed target/demo/terrain.asc target/demo/viewshed.tif --at 19000,12000 \
		--observer-height 100 --preview target/demo/viewshed.png --overwrite
	@echo "The viewshed is target/demo/viewshed.tif, and its picture is target/demo/viewshed.png."

lint:
	@scripts/setup.sh build grass python test
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings
	cargo clippy --locked --all-targets --no-default-features -- -D warnings
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

test: lint demo grass
	cargo test --locked
	cargo test --locked --no-default-features
	$(BIN)/pytest

# BENCH names the parts to run; `make bench BENCH=--help` lists them.
bench: all grass
	@scripts/setup.sh grass python bench
	$(BIN)/python -m benches $(BENCH)

clean:
	rm -rf target
