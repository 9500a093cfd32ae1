# `make demo` and `make test` do all their own set-up on a fresh clone.

PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
DEMO_ADDRESS ?= 127.0.0.1:5005
DEMO_FRAMES ?= 600
# For example: make demo DEMO_FLAGS="--box 131,268,60,84"
DEMO_FLAGS ?=
SUDO = $(if $(filter 0,$(shell id -u)),,sudo)

# Programs that the tests run, as PROGRAM:DEBIAN-PACKAGE.
TEST_PROGRAMS = mosquitto:mosquitto openssl:openssl chromium:chromium chromedriver:chromium-driver

.PHONY: demo test lint docs programs check-package

# The real daemon on the demo scene, and a listener that shows what it sends.
demo: $(VENV)/.installed
	@$(BIN)/edgetrack run --source demo $(DEMO_FLAGS) --node demo --udp $(DEMO_ADDRESS) & daemon=$$!; \
	$(BIN)/edgetrack listen --udp $(DEMO_ADDRESS) --count $(DEMO_FRAMES) & listener=$$!; \
	trap 'kill $$daemon $$listener 2>/dev/null' EXIT INT TERM; \
	while kill -0 $$daemon 2>/dev/null && kill -0 $$listener 2>/dev/null; do sleep 1; done; \
	kill $$daemon $$listener 2>/dev/null; \
	wait $$daemon && wait $$listener

test: lint programs
	$(BIN)/pytest --numprocesses 2

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: $(VENV)/.installed
	$(BIN)/python -m edgetrack_tools.reference > docs/settings.md

# A wheel, and an install from git, each run the demo from another folder. Not part of CI.
check-package:
	PYTHON=$(PYTHON) tests/packaging/check.sh

# Where this fails, the tests that need a program say that they were skipped.
programs:
	@missing=$$(for pair in $(TEST_PROGRAMS); do \
		PATH="$$PATH:/usr/sbin" command -v $${pair%:*} >/dev/null || echo $${pair#*:}; done); \
	if [ -n "$$missing" ]; then \
		echo "Installing" $$missing; \
		$(SUDO) apt-get update -qq; \
		$(SUDO) env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends $$missing \
			|| echo "Could not install" $$missing; \
	fi

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	@touch $@ $(VENV)/.installed
