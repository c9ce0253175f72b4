.PHONY: demo test lint install dist setup vsix test-editors test-grammar test-rtamt test-fret
.PHONY: test-windows test-dist campaign fuzz
.PHONY: bench bench-suite bench-typing bench-analyses bench-controllers bench-soak

NODE_MODULES = editors/vscode/node_modules/.package-lock.json
NODE_BIN = $(abspath editors/vscode/node_modules/.bin)
VSIX = target/stlr.vsix
TOOLS = $(abspath target/tools)
# The formulas that `make bench` runs, and those of them that the ablation runs.
FOLDER = $(firstword $(wildcard ../shared/benchmarks) benches/formulas)
ABLATED = $(if $(wildcard $(FOLDER)/paper),--only paper)
# The devices that `make bench` runs, and the text of each rate that they give for one step.
CONTROLLERS = $(wildcard ../shared/controllers)
RATES = --rate '1/600' --rate 'flow / 3600' --rate 'prev(pressure)) <= 5'

demo: setup
	cargo build --locked
	@scripts/demo "$${CARGO_TARGET_DIR:-target}/debug/stlr"

test: setup
	cargo test --locked

# The property tests on other seeds, TIMES as many.
TIMES = 100
campaign: setup
	STLR_CAMPAIGN=$(TIMES) cargo test --locked --release --lib

fuzz: setup
	scripts/fuzz

lint: setup $(NODE_MODULES)
	cargo fmt --check
	cargo clippy --locked --all-targets -- --deny warnings
	npm --prefix editors/vscode --silent run lint
	cd grammar/tree-sitter && $(NODE_BIN)/tsc && \
		$(NODE_BIN)/eslint --max-warnings 0 --config ../../editors/vscode/eslint.config.mjs grammar.js
	cargo fmt --check --manifest-path fuzz/Cargo.toml
	cargo clippy --locked --manifest-path fuzz/Cargo.toml --target-dir target -- --deny warnings

install: setup
	cargo install --locked --path .

dist: setup
	scripts/dist

vsix: $(NODE_MODULES)
	mkdir -p $(dir $(VSIX))
	npm --prefix editors/vscode --silent run package -- --out $(abspath $(VSIX)) $(if $(PLATFORM),--target $(PLATFORM))

test-editors: setup vsix
	cargo build --locked
	editors/test.sh "$${CARGO_TARGET_DIR:-target}/debug/stlr" $(VSIX)

test-windows: setup
	scripts/dist windows
	scripts/test-windows

# The packaged Linux extension in VS Code, with no other stlr in reach.
test-dist: setup
	scripts/dist linux
	editors/test.sh - dist/stlr-*-linux-*.vsix vscode

test-grammar: setup $(NODE_MODULES) $(TOOLS)/bin/tree-sitter
	cd grammar/tree-sitter && $(TOOLS)/bin/tree-sitter generate --abi 14
	PATH="$(TOOLS)/bin:$$PATH" TREE_SITTER_LIBDIR=$(TOOLS)/lib \
		cargo test --locked --lib -- --ignored syntax::tests::grammars

test-rtamt: setup
	cargo build --locked
	python3 -m pip install --quiet --disable-pip-version-check --upgrade \
		--target $(TOOLS)/python --requirement tests/rtamt/requirements.txt
	PYTHONPATH=$(TOOLS)/python python3 tests/rtamt/compare.py "$${CARGO_TARGET_DIR:-target}/debug/stlr"

# FRET is a checkout of NASA's FRET: make test-fret FRET=../fret
test-fret: setup
	cargo build --locked
	python3 tests/fret/compare.py "$${CARGO_TARGET_DIR:-target}/debug/stlr" \
		$(FRET)/fret-electron/app/parser/semantics.json $(wildcard $(FRET)/caseStudies/*/*.json)

# For example: make bench FOLDER=formulas ARGS="--timeout 10 --peer 'other=other-tool {}'"
bench: bench-suite bench-typing bench-analyses bench-controllers bench-soak

bench-suite: setup
	cargo bench --locked --bench suite -- $(FOLDER) $(ARGS)
	$(if $(wildcard $(FOLDER)/ltl),cargo bench --locked --bench suite -- $(FOLDER)/ltl --out target/bench/ltl)
	cargo bench --locked --bench suite -- $(FOLDER) $(ABLATED) --ablation --out target/bench/ablation

bench-typing: setup
	cargo bench --locked --bench typing
	$(if $(CONTROLLERS),cargo bench --locked --bench typing -- --controllers $(CONTROLLERS))

bench-soak: setup
	cargo bench --locked --bench typing -- --soak 200000

bench-analyses: setup
	cargo bench --locked --bench analyses -- $(wildcard $(FOLDER)/paper/avionics.stl)

bench-controllers: setup
	cargo bench --locked --bench controllers -- $(CONTROLLERS) $(RATES)

# The npm package of this name downloads its binary from outside the registry.
$(TOOLS)/bin/tree-sitter:
	CARGO_PROFILE_DEV_DEBUG=false cargo install --quiet --locked --debug --no-default-features \
		--root $(TOOLS) tree-sitter-cli@0.27.1

$(NODE_MODULES): editors/vscode/package-lock.json
	npm --prefix editors/vscode ci --ignore-scripts --no-audit --no-fund --loglevel=error

setup:
	@scripts/setup
