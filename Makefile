# `make demo` and `make test` do all their own set-up on a fresh clone.

PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
DEMO_ADDRESS ?= 127.0.0.1:5005
DEMO_FRAMES ?= 600
# For example: make demo DEMO_FLAGS="--box 131,268,60,84"
DEMO_FLAGS ?=
# Labelled clips, which are not part of the project: see docs/measurements.md.
FOOTAGE ?= ../shared/footage
VALIDATION ?= ../shared/validation
CLIPS = --footage $(FOOTAGE) --validation $(VALIDATION)
SUDO = $(if $(filter 0,$(shell id -u)),,sudo)

# Programs that the tests run, as PROGRAM:DEBIAN-PACKAGE.
TEST_PROGRAMS = mosquitto:mosquitto openssl:openssl chromium:chromium chromedriver:chromium-driver
TEST_PROGRAMS += systemd-analyze:systemd shellcheck:shellcheck ffmpeg:ffmpeg

# What the two releases of Raspberry Pi OS have.
BOOKWORM_PYTHON ?= python3.11
TRIXIE_PYTHON ?= python3.13
test-bookworm: SET_PYTHON = $(BOOKWORM_PYTHON)
test-bookworm: SET_PACKAGES = numpy==1.24.2 opencv-python-headless==4.11.0.86
test-trixie: SET_PYTHON = $(TRIXIE_PYTHON)
test-trixie: SET_PACKAGES = numpy==2.2.4
PICAMERA2_RELEASES ?= 0.3.31 0.3.38
PYTEST_FLAGS ?= --numprocesses 2
HOUSE = build/home-assistant

# Installs these Debian packages, unless they are all there.
need = dpkg -s $(1) >/dev/null 2>&1 || { $(SUDO) apt-get update -qq && \
	$(SUDO) env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends $(1); }

.PHONY: demo test accuracy fit ablate instructions lint docs programs check-package check-models
.PHONY: test-sets test-bookworm test-trixie check-arm check-board check-picamera2 check-rtsp check-home-assistant

# The real daemon on the demo scene, and a listener that shows what it sends. The check compiles beforehand.
demo: $(VENV)/.installed
	@$(BIN)/edgetrack config --check --source demo $(DEMO_FLAGS) >/dev/null
	@$(BIN)/edgetrack run --source demo $(DEMO_FLAGS) --node demo --udp $(DEMO_ADDRESS) & daemon=$$!; \
	$(BIN)/edgetrack listen --udp $(DEMO_ADDRESS) --table --count $(DEMO_FRAMES) & listener=$$!; \
	trap 'kill $$daemon $$listener 2>/dev/null' EXIT INT TERM; \
	while kill -0 $$daemon 2>/dev/null && kill -0 $$listener 2>/dev/null; do sleep 1; done; \
	kill $$daemon $$listener 2>/dev/null; \
	wait $$daemon && wait $$listener
	@printf '%s\n' "" "To see the picture, run this and open http://127.0.0.1:8080/" \
		"    $(BIN)/edgetrack run --source demo --preview" \
		"To follow your face with a webcam:" \
		"    $(BIN)/edgetrack run --source 0 --preview"

test: lint programs
	$(BIN)/pytest --numprocesses 2

# After a change for the better: make accuracy ACCURACY_FLAGS=--accept
accuracy: $(VENV)/.installed-dev
	$(BIN)/python -m lab gate $(CLIPS) $(ACCURACY_FLAGS)

# For example: make fit PROFILE=box FIT_FLAGS="--minutes 30 --only 'follower.*'"
fit: $(VENV)/.installed-dev
	$(BIN)/python -m lab train $(PROFILE) $(CLIPS)
	$(BIN)/python -m lab fit $(PROFILE) $(CLIPS) $(FIT_FLAGS)

ablate: $(VENV)/.installed-dev
	$(BIN)/python -m lab ablate $(PROFILE) $(CLIPS) $(ABLATE_FLAGS)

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

# The tests with each release's Python and numpy. Not part of CI, like the checks below.
test-sets: test-bookworm test-trixie

test-bookworm test-trixie: programs
	[ -x build/$@/bin/pip ] || $(SET_PYTHON) -m venv build/$@
	build/$@/bin/pip install --quiet --editable '.[dev]' $(SET_PACKAGES)
	EDGETRACK_CACHE=$(CURDIR)/build/$@/cache build/$@/bin/pytest $(PYTEST_FLAGS)

# An emulated aarch64 gives the same tracks. For example: make check-arm ARM_FLAGS=--quick
check-arm: $(VENV)/.installed
	@$(call need,mmdebstrap qemu-user-static)
	tests/arm/prepare.sh $(CURDIR)/build/arm $(abspath $(BIN))/python
	PYTHONPATH=tests $(BIN)/python -m arm.check $(ARM_FLAGS)

# Instructions a frame for each profile, on that emulated processor.
instructions: $(VENV)/.installed
	@$(call need,mmdebstrap qemu-user-static qemu-user gcc)
	tests/arm/prepare.sh $(CURDIR)/build/arm $(abspath $(BIN))/python
	$(BIN)/python -m lab.instructions $(INSTRUCTIONS_FLAGS)

# The installer and the service, in an emulated Debian with systemd and a V4L2 camera.
check-board: $(VENV)/.installed
	@$(call need,mmdebstrap qemu-system-x86 e2fsprogs)
	PYTHON=$(BIN)/python SUDO=$(SUDO) tests/board/check.sh

# The Pi camera's tests on picamera2's own code, over Debian's libcamera and fake hardware.
check-picamera2: $(VENV)/.installed programs
	@$(call need,mmdebstrap)
	tests/real_picamera2/check.sh $(abspath $(BIN))/python $(PICAMERA2_RELEASES)

# The real weights, which must be stored: see docs/detection.md.
check-models: $(VENV)/.installed-dev
	FOOTAGE=$(FOOTAGE) $(BIN)/pytest tests/detect/check_models.py

# H.264 from GStreamer's RTSP server, which stalls, dies and refuses a password.
check-rtsp: $(VENV)/.installed-dev programs
	@$(call need,python3-gi gir1.2-gst-rtsp-server-1.0 gstreamer1.0-plugins-good gstreamer1.0-plugins-ugly)
	$(BIN)/pytest tests/rtsp/check.py

# A video drives the manual's automation in a real Home Assistant, which takes 600 MB in build/.
check-home-assistant: $(VENV)/.installed-dev programs $(HOUSE)/.installed
	$(BIN)/pytest tests/home_assistant/check.py

# With Home Assistant's own pins and installer. Without them, pip searches for many minutes.
$(HOUSE)/.installed:
	$(TRIXIE_PYTHON) -m venv $(HOUSE)
	$(HOUSE)/bin/pip install --quiet --no-deps homeassistant==2025.4.4 uv==0.6.10
	$(HOUSE)/bin/uv pip install --quiet --python $(HOUSE)/bin/python homeassistant==2025.4.4 paho-mqtt \
		--constraint $(HOUSE)/lib/python3.13/site-packages/homeassistant/package_constraints.txt
	@touch $@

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
