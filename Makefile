PYTHON ?= python3
# VapourSynth, which only the benchmarks use, needs Python 3.12 or later.
PEER_PYTHON ?= python3.12
PEERS := vapoursynth vapoursynth-mvtools vapoursynth-mvutensils scikit-video scenedetect opencv-python-headless
# The commit of the release that the benchmarks time beside this one.
EARLIER ?= dbc65e6
VENV ?= .venv
BIN := $(VENV)/bin
DECLARATIONS := $(shell find motiontool -name '*.pxd')
COMPILED := $(DECLARATIONS) $(wildcard $(DECLARATIONS:.pxd=.py)) \
	$(shell find motiontool -name '*.pyx' -o -name '*.c' -o -name '*.h')

.PHONY: wheel test-arm64 demo test-kernels test-neon sanitize fuzz gate baseline test test-install lint docs sequences bench build clean

demo: build
	@echo "Searching the demo clip."
	$(BIN)/motiontool estimate sequences/synthetic_qcif.y4m -a ds -o out/demo

# ON=oldest or ON=newest tests the wheel instead, installed outside the checkout: on the oldest Python with the
# lowest direct dependencies, or on the machine's newest with the newest of everything.
test: $(VENV)/dev sequences $(if $(ON),wheel,build)
	$(if $(ON),$(BIN)/python tests/check_wheel.py $(ON),$(BIN)/pytest) -q -n auto $(ARGS)

wheel: dist/done

# Built from the sdist, so that a file missing there shows.
dist/done: $(shell find motiontool -type f -not -name '*.so' -not -name '*.pyc') setup.py pyproject.toml | $(VENV)/dev
	rm -rf dist build/wheel
	$(BIN)/python -m build --quiet --no-isolation --outdir build/wheel
	mkdir dist && mv build/wheel/*.tar.gz dist
	$(if $(filter Linux,$(shell uname)),PATH="$(abspath $(BIN)):$$PATH" auditwheel repair --wheel-dir dist,cp) \
		build/wheel/*.whl $(if $(filter Linux,$(shell uname)),,dist)
	touch $@

# Needs Debian 12 with gcc-aarch64-linux-gnu and qemu-user.
test-arm64: $(VENV)/dev build
	tests/check_arm64.sh $(abspath $(BIN))

# Holds every search against the results stored in tests/baseline.
gate: build
	$(BIN)/motiontool compare tests/baseline.toml -a all -o out/gate --write none -q > /dev/null
	$(BIN)/motiontool check tests/baseline out/gate --exact --max-psnr-drop 0 --max-points-rise 0

baseline: build
	$(BIN)/motiontool compare tests/baseline.toml -a all -o tests/baseline --write none -q > /dev/null

# Builds a copy under AddressSanitizer and UBSan, and runs the tests of the compiled code on it. Needs GCC.
SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all
sanitize: $(VENV)/dev sequences
	rm -rf build/sanitize && mkdir -p build/sanitize
	tar -c --exclude='*.so' motiontool setup.py pyproject.toml README.md | tar -x -C build/sanitize
	cd build/sanitize && MOTIONTOOL_QUICK_BUILD=1 CFLAGS='$(SANITIZE)' LDFLAGS='$(SANITIZE)' $(abspath $(BIN))/python setup.py -q build_ext --inplace
	cd build/sanitize && ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc PYTHONPATH=$$PWD \
		LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" \
		$(abspath $(BIN))/python -m pytest -q -n auto --capture=sys -m compiled ../../tests $(ARGS)

test-kernels:
	mkdir -p build
	$(CC) -O2 -Wall -I motiontool/core/c -o build/check_kernels tests/check_kernels.c motiontool/core/c/*.c
	build/check_kernels

# Needs Debian's gcc-aarch64-linux-gnu and qemu-user.
test-neon:
	mkdir -p build
	aarch64-linux-gnu-gcc -O3 -Wall -static -I motiontool/core/c -o build/check_kernels tests/check_kernels.c motiontool/core/c/*.c
	qemu-aarch64 build/check_kernels

fuzz: $(VENV)/dev build
	$(BIN)/pip install --quiet atheris
	mkdir -p build/fuzz && cd build/fuzz && $(abspath $(BIN))/python ../../tests/fuzz.py -max_total_time=120 $(ARGS)

lint: $(VENV)/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python tests/check_imports.py

docs: $(VENV)/dev build
	$(BIN)/python docs/generate.py
	$(BIN)/python docs/illustrate.py > /dev/null

sequences: sequences/real/done

bench: $(VENV)/dev build sequences $(VENV)-peers/installed $(VENV)-$(EARLIER)/installed
	MOTIONTOOL_EARLIER=$$(ls $(abspath $(VENV)-$(EARLIER))/bin/motiontool 2>/dev/null) \
		MOTIONTOOL_PEERS=$(VENV)-peers/bin/python $(BIN)/python -m benchmarks $(ARGS)

test-install: $(VENV)/dev
	$(BIN)/python tests/check_install.py $(PYTHON)

build: $(VENV)/built

clean:
	rm -rf build dist out $(VENV)/built
	find motiontool -name '*.so' -delete

$(VENV)/installed: pyproject.toml
	@echo "Step 1 of 2: making $(VENV) and fetching the build tools."
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet 'setuptools>=77' 'Cython>=3.1'
	@echo "Step 2 of 2: compiling the searches and installing the dependencies. On two cores this takes about two minutes."
	$(BIN)/pip install --quiet --no-build-isolation --editable .
	touch $@ $(VENV)/built

# Compiles only what changed since the install.
$(VENV)/built: $(COMPILED) setup.py | $(VENV)/installed
	@test -z "$$(find $^ -newer $@ 2>&1)" || $(BIN)/python setup.py --quiet build_ext --inplace
	touch $@

$(VENV)/dev: pyproject.toml
	@echo "Installing the tools for tests."
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -c "import tomllib; \
	project = tomllib.load(open('pyproject.toml', 'rb'))['project']; \
	groups = project['dependencies'], *project['optional-dependencies'].values(); \
	print(*(item for extra in groups for item in extra if 'motiontool' not in item), sep='\n')" > $@.txt
	$(BIN)/pip install --quiet --no-compile --requirement $@.txt
	touch $@

$(VENV)-peers/installed:
	$(PEER_PYTHON) -m venv $(VENV)-peers && $(VENV)-peers/bin/pip install --quiet $(PEERS) \
		&& touch $@ || { rm -rf $(VENV)-peers; echo "No peers, so their figures will be nan. Set PEER_PYTHON."; }

$(VENV)-$(EARLIER)/installed:
	$(PYTHON) -m venv $(@D) && git archive --output $(@D)/source.tar.gz $(EARLIER) \
		&& $(@D)/bin/pip install --quiet $(@D)/source.tar.gz \
		&& touch $@ || { rm -rf $(@D); echo "No earlier release, so its figures will be nan. Set EARLIER."; }

sequences/real/done: sequences/fetch.py | $(VENV)/dev
	$(BIN)/python sequences/fetch.py
	touch $@
