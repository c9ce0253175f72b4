.PHONY: demo test lint install dist setup vsix test-editors

NODE_MODULES = editors/vscode/node_modules/.package-lock.json
VSIX = target/stlr.vsix

demo: setup
	cargo build --locked
	@scripts/demo "$${CARGO_TARGET_DIR:-target}/debug/stlr"

test: setup
	cargo test --locked

lint: setup $(NODE_MODULES)
	cargo fmt --check
	cargo clippy --locked --all-targets -- --deny warnings
	npm --prefix editors/vscode --silent run lint

install: setup
	cargo install --locked --path .

dist: setup
	scripts/dist

vsix: $(NODE_MODULES)
	mkdir -p $(dir $(VSIX))
	npm --prefix editors/vscode --silent run package -- --out $(abspath $(VSIX))

test-editors: setup vsix
	cargo build --locked
	editors/test.sh "$${CARGO_TARGET_DIR:-target}/debug/stlr" $(VSIX)

$(NODE_MODULES): editors/vscode/package-lock.json
	npm --prefix editors/vscode ci --ignore-scripts --no-audit --no-fund --loglevel=error

setup:
	@scripts/setup
