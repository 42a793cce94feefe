# Each target does its own set-up.

PYTHON := target/python/bin/python

.PHONY: run cylinder accelerometer build install test quick test-outside test-mpi test-install fuzz bench validate paper docs
.PHONY: cmake tools-outside tools-mpi

run: build
	target/release/kgscript run scripts/resonator.rhai

cylinder: build
	target/release/kgscript run scripts/optimize_cylinder.rhai

accelerometer: build
	target/release/kgscript run scripts/from_mask.rhai

build: cmake
	cargo build --release --locked

install: cmake
	cargo install --path . --locked --target-dir target

test: cmake
	cargo test --release --locked

# For one change at a time: make quick TEST=units
quick: cmake
	cargo test --locked --test program $(TEST)

# Each folder is checked on one thread, so two run at a time.
FAULTS := solves solids searches studies files .

# The tests that need ../shared, Gmsh, CalculiX, LaTeX or the Python tools.
test-outside: cmake tools-outside
	PYTHON=$(abspath $(PYTHON)) cargo test --release --locked --test program -- --ignored
	printf '../shared/faults/%s\n' $(FAULTS) | xargs -n 1 -P 2 python3 ../shared/faults/check target/release/kgscript

test-mpi: cmake tools-mpi
	cargo test --release --locked --features mpi $(CARGO_FLAGS) --test program two_ranks

test-install: cmake
	.ci/install-check

CASES := 100000
fuzz: cmake
	PROPTEST_CASES=$(CASES) cargo test --release --locked --lib fuzz::a_damaged

bench: cmake tools-outside
	cargo bench --locked --bench speed

# Every reference case, with its figures.
VALIDATE := cylinder forces polyatomic boltzmann accuracy drawings solids open
validate: build
	set -e; for name in $(VALIDATE); do \
		target/release/kgscript run tests/reference/$$name.rhai --set every=true; \
	done
	set -e; for script in $(addprefix tests/reference/,spectral_radii.rhai elastic.rhai parameters.rhai wide_plate.rhai thin_gas.rhai accelerometer.rhai perforated.rhai searches.rhai) \
		$(wildcard scripts/evidence/*.rhai); do target/release/kgscript run $$script; done
	target/release/kgscript run tests/reference/perforated.rhai --set 'holes=[36, 24]'
	target/release/kgscript run tests/studies/random_gradients.rhai --set seed=0 --set count=200
	target/release/kgscript run tests/studies/random_stacks.rhai --set seed=50000 --set count=2000
	target/release/kgscript run tests/studies/random_solids.rhai --set seed=1000 --set count=30
	target/release/kgscript run tests/reference/calibration.rhai

paper: build
	target/release/kgscript run scripts/paper/all.rhai --out out/paper

docs: build
	target/release/kgscript doc --markdown > docs/reference.md

# NLopt is built from source, with cmake.
cmake:
	@.ci/require 'command -v cmake' cmake
	@.ci/require 'command -v c++' g++

tools-outside: target/python/tools
	@.ci/require 'command -v gmsh && command -v ccx' gmsh calculix-ccx
	@.ci/require 'command -v pdflatex' texlive-latex-base

tools-mpi:
	@.ci/require 'command -v mpirun && mpicc -E -include mpi.h -x c /dev/null' openmpi-bin libopenmpi-dev
	@.ci/require 'ls /usr/lib/llvm-*/lib/libclang.so || command -v clang' libclang-dev

target/python/tools:
	@.ci/require 'python3 -c "import ensurepip"' python3-venv
	python3 -m venv target/python
	$(PYTHON) -m pip install --quiet meshio gdstk klayout ezdxf || { rm -r target/python; false; }
	touch $@
