.PHONY: demo test lint install dist setup

demo: setup
	cargo build --locked
	@scripts/demo "$${CARGO_TARGET_DIR:-target}/debug/stlr"

test: setup
	cargo test --locked

lint: setup
	cargo fmt --check
	cargo clippy --locked --all-targets -- --deny warnings

install: setup
	cargo install --locked --path .

dist: setup
	scripts/dist

setup:
	@scripts/setup
