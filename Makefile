PREFIX ?= /usr/local
GRASS ?= grass
MODULES := target/grass
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
SONAME := libterrasight.so.1
BIN := target/venv/bin
STRICT := -Wall -Wextra -Werror -pedantic

.PHONY: all engine header generated grass install-grass wheel qgis install install-engine demo lint test-setup test-packages test \
	test-others test-versions test-hosts dist platform-tests platforms bench fuzz pictures clean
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

# The files that are made from the engine's source and committed. Tests fail if one is stale.
PACKAGE := plugin/python/terrasight
header:
	TERRASIGHT_HEADER=include/terrasight.h cargo check --release --locked --no-default-features

generated: header all
	@scripts/setup.sh python
	target/release/terrasight declarations >$(PACKAGE)/declarations.json
	$(BIN)/python scripts/generate_abi.py include/terrasight.h | $(BIN)/ruff format - >$(PACKAGE)/_abi.py

# GRASS's own make rules build the modules, into an add-on tree. GRASS remembers the compiler that built it, which
# for a conda package is on another machine.
grass: engine
	@scripts/setup.sh grass
	@mkdir -p $(MODULES)/bin $(MODULES)/docs/html $(MODULES)/docs/man/man1 $(MODULES)-build
	cp -Rp plugin/grass/. $(MODULES)-build
	set -e; temporary=$$($(GRASS) --help 2>&1 | grep -o -m 1 -e --tmp-project || echo --tmp-location); \
	for module in $(MODULES)-build/[rv].*; do \
		$(GRASS) $$temporary XY --exec sh -c 'exec $(MAKE) -s -C "$$0" RUN_GISRC="$$GISRC" "$$@"' $$module \
			MODULE_TOPDIR="$$($(GRASS) --config path)" TERRASIGHT_ROOT="$(CURDIR)" \
			CC="$(CC)" STRICT="-Wall -Wextra -Werror" \
			BIN="$(abspath $(MODULES))/bin" HTMLDIR="$(abspath $(MODULES))/docs/html" \
			MANBASEDIR="$(abspath $(MODULES))/docs/man" MDDIR="$(abspath $(MODULES))/docs/mkdocs" \
			>$(MODULES)-build/log 2>&1 \
			|| { cat $(MODULES)-build/log; exit 1; }; \
	done

install-grass: grass
	base="$${GRASS_ADDON_BASE:-$$HOME/.grass$$($(GRASS) --config version | cut -d. -f1)/addons}"; \
		mkdir -p "$$base" && cp -R $(MODULES)/. "$$base" && echo "The modules are in $$base."

# The wheel is also unpacked into target/python, where the tests and the benchmarks import it.
wheel: engine
	@scripts/setup.sh python
	rm -rf target/wheels target/python
	$(BIN)/python -m build --no-isolation --sdist --wheel --outdir target/wheels
	$(BIN)/python -m zipfile -e target/wheels/*.whl target/python

# CONTACTS has the options that the plugin repository needs: --email, --homepage, --repository and --tracker.
qgis: wheel
	$(BIN)/python plugin/qgis/package.py target/wheels/*.whl target $(CONTACTS)

LIB = $(DESTDIR)$(PREFIX)/lib
SHARE = $(DESTDIR)$(PREFIX)/share
FILL = sed -e 's|@PREFIX@|$(abspath $(PREFIX))|' -e 's|@VERSION@|$(VERSION)|' -e 's|@SONAME@|$(SONAME)|'

# Under sudo there is often no cargo, and then what `make` built is installed.
install: $(if $(shell command -v cargo),all)
	install -d "$(DESTDIR)$(PREFIX)/bin" "$(DESTDIR)$(PREFIX)/include" "$(LIB)/pkgconfig" "$(LIB)/cmake/terrasight" \
		"$(SHARE)/man/man1" "$(SHARE)/bash-completion/completions" "$(SHARE)/zsh/site-functions" \
		"$(SHARE)/fish/vendor_completions.d"
	install target/release/terrasight "$(DESTDIR)$(PREFIX)/bin"
	install -m 644 include/terrasight.h include/terrasight.hpp "$(DESTDIR)$(PREFIX)/include"
	install -m 644 target/release/libterrasight.a "$(LIB)"
	install target/release/libterrasight.so "$(LIB)/$(SONAME)"
	ln -sf $(SONAME) "$(LIB)/libterrasight.so"
	$(FILL) packaging/terrasight.pc >"$(LIB)/pkgconfig/terrasight.pc"
	$(FILL) packaging/terrasight-config.cmake >"$(LIB)/cmake/terrasight/terrasight-config.cmake"
	$(FILL) packaging/terrasight-config-version.cmake >"$(LIB)/cmake/terrasight/terrasight-config-version.cmake"
	target/release/terrasight manual "$(SHARE)/man/man1"
	target/release/terrasight completions bash >"$(SHARE)/bash-completion/completions/terrasight"
	target/release/terrasight completions zsh >"$(SHARE)/zsh/site-functions/_terrasight"
	target/release/terrasight completions fish >"$(SHARE)/fish/vendor_completions.d/terrasight.fish"

# The library without GDAL has a folder of its own, so that both can be installed.
ENGINE_LIB = $(LIB)/terrasight-engine
ENGINE_CMAKE = $(LIB)/cmake/terrasight-engine
install-engine: $(if $(shell command -v cargo),engine)
	install -d "$(DESTDIR)$(PREFIX)/include" "$(LIB)/pkgconfig" "$(ENGINE_LIB)" "$(ENGINE_CMAKE)"
	install -m 644 include/terrasight.h include/terrasight.hpp "$(DESTDIR)$(PREFIX)/include"
	install -m 644 target/engine/release/libterrasight.a "$(ENGINE_LIB)"
	install target/engine/release/libterrasight.so "$(ENGINE_LIB)/$(SONAME)"
	ln -sf $(SONAME) "$(ENGINE_LIB)/libterrasight.so"
	$(FILL) packaging/terrasight-engine.pc >"$(LIB)/pkgconfig/terrasight-engine.pc"
	$(FILL) packaging/terrasight-engine-config.cmake >"$(ENGINE_CMAKE)/terrasight-engine-config.cmake"
	$(FILL) packaging/terrasight-config-version.cmake >"$(ENGINE_CMAKE)/terrasight-engine-config-version.cmake"

target/demo/terrain.asc: examples/make_terrain.c examples/hills.h
	@mkdir -p target/demo
	$(CC) -std=c99 -O2 $(STRICT) $< -o target/demo/make_terrain -lm
	target/demo/make_terrain $@

demo: all target/demo/terrain.asc
	target/release/terrasight viewshed target/demo/terrain.asc target/demo/viewshed.tif --at 21795,8385 \
		--observer-height 30 --preview target/demo/viewshed.png --overwrite
	target/release/terrasight ztv target/demo/terrain.asc examples/turbines.csv target/demo/study --radius 7km \
		--viewpoints examples/viewpoints.csv --curvature --overwrite
	@echo "The viewshed is target/demo/viewshed.tif, and its picture is target/demo/viewshed.png."
	@echo "The report of a small wind-farm study is target/demo/study/report.html."

lint:
	@scripts/setup.sh build grass python test
	cargo fmt --check
	rustfmt --check --edition 2024 fuzz/parsers.rs
	cargo clippy --release --locked --all-targets -- -D warnings
	cargo clippy --release --locked --all-targets --no-default-features -- -D warnings
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

PYTEST = $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup

# Runs two commands side by side, and fails if either does. Unlike a shell's background job, both heed Ctrl-C.
both = printf '%s\0' '$(1)' '$(2)' | xargs -0 -n 1 -P 2 sh -c

# Each build starts as soon as its packages are there.
test-setup:
	@scripts/setup.sh engine
	@$(call both,$(MAKE) -s engine,$(MAKE) -s test-packages)

test-packages:
	@scripts/setup.sh build
	@$(call both,$(MAKE) -s all,scripts/setup.sh grass python test versions)

# The unit tests use the release profile's dependencies, with overflow checks in place of optimisation.
# The engine's tests need both, which the development profile gives them.
OWN := --config profile.release.package.terrasight

# The engine's tests have a build folder of their own, so they run whenever the other checks leave a core idle.
test: test-setup
	@$(call both,nice cargo test --locked --test engine,$(MAKE) test-others)

test-others: lint demo grass qgis
	cargo test --release --locked --lib $(OWN).opt-level=0 $(OWN).overflow-checks=true
	cargo test --release --locked --bins
	cargo test --release --locked --doc
	$(PYTEST) -m "not slow"
	$(MAKE) -s test-versions

# The Python package with the oldest and the newest rasterio, xarray and GeoPandas. It needs `make all wheel`.
PYTHON_TESTS := $(addprefix tests/hosts/test_,dask.py file_cases.py geo.py one_set_of_rules.py) \
	tests/hosts/test_servers.py::test_a_newer_rasterio_reads_a_file_afresh_that_was_replaced_between_two_jobs \
	-k "not qgis and not grass"
IN_PARALLEL := -m pytest --numprocesses auto --maxprocesses 4
test-versions:
	@scripts/setup.sh versions
	target/versions/oldest/bin/python $(IN_PARALLEL) $(PYTHON_TESTS)
	if command -v micromamba >/dev/null; \
	then PROJ_DATA="$(CURDIR)/target/versions/newest/share/proj" target/versions/newest/bin/python $(IN_PARALLEL) $(PYTHON_TESTS); \
	else echo "SKIPPED: the tests with the newest Python packages need micromamba."; fi

# The tests that depend on the system's GDAL, GRASS and QGIS.
test-hosts: demo grass qgis
	@scripts/setup.sh test
	$(PYTEST) $(addprefix --ignore tests/hosts/test_,c.py dask.py docs.py installs.py promises.py)

SYSTEMS := linux-x86_64 linux-aarch64 windows-x86_64
dist:
	@scripts/setup.sh cross
	rm -rf target/dist
	scripts/platforms/wheel.sh $(SYSTEMS)
	target/platforms/venv/bin/python plugin/qgis/package.py target/dist/*.whl target/dist $(CONTACTS)

# It also has the slow host tests, for which `make test` has no time.
platform-tests: demo grass qgis dist
	@scripts/setup.sh test emulate newest
	$(BIN)/pytest -m slow
	$(BIN)/pytest -rsP tests/platforms

# Debian 13 needs root or sudo.
platforms: platform-tests
	scripts/platforms/debian13.sh make test-hosts

# BENCH names the parts to run; `make bench BENCH=--help` lists them.
bench: all grass qgis
	@scripts/setup.sh grass python bench
	PYTHONPATH=target/python $(BIN)/python -m benches $(BENCH)

# Each parser gets FUZZ_SECONDS. An input that breaks one is left in target/fuzz/artifacts; keep it in fuzz/cases.
FUZZ_SECONDS ?= 180
fuzz:
	@scripts/setup.sh build fuzz
	@mkdir -p target/fuzz && cp fuzz/manifest.toml target/fuzz/Cargo.toml
	set -e; for parser in $$(ls fuzz/cases); do \
		mkdir -p target/fuzz/corpus/$$parser; \
		PATH="$(CURDIR)/target/tools/bin:$$PATH" PARSER=$$parser cargo fuzz run --sanitizer none --fuzz-dir target/fuzz \
			parsers target/fuzz/corpus/$$parser fuzz/cases/$$parser -- -max_total_time=$(FUZZ_SECONDS) -timeout=10; \
	done

pictures: demo grass qgis
	@scripts/setup.sh test
	scripts/pictures.sh

clean:
	rm -rf target
