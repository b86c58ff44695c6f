#!/usr/bin/env bash
# Run by `./run pipcheck`: pip installs from a git URL, from the checkout and from a wheel, each time into a fresh
# virtual environment that takes NumPy and SciPy from the system. The three share one unoptimised build.
set -euo pipefail
root=${top_srcdir:?}
unset PYTHONPATH LD_LIBRARY_PATH ROWMERGE_LIBRARY
export PIP_NO_INDEX=1 PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_QUIET=1 CFLAGS=-O0
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
kept=(--config-settings "build-dir=$scratch/build")

fail() {
    echo "FAIL: $*" >&2
    exit 1
}

# The system's pip serves the new environment, which saves installing another into it.
fresh_environment() {
    "${PYTHON:?}" -m venv --clear --system-site-packages --without-pip venv
}

# works NAME
works() {
    local output
    output=$(venv/bin/python -B "$root/docs/examples/first_python.py")
    [[ $output == '10.10 12.20' ]] || fail "$1 printed '$output'"
    output=$(venv/bin/python -c 'import importlib.metadata, rowmerge
assert importlib.metadata.version("rowmerge") == rowmerge.__version__
print(open("/proc/self/maps").read())')
    grep -qE '/venv/.*/rowmerge/librowmerge' <<<"$output" || fail "$1 did not load the library that it carries"
    echo "PASS: $1"
}

# names TEXT PIP-ARGUMENT...
names() {
    ! PIP_QUIET=0 venv/bin/python -m pip install "${@:2}" >log 2>&1 || fail "pip did not fail for: $1"
    grep -qF "$1" log || fail "pip did not say '$1', but: $(cat log)"
    echo "PASS: $1"
}

# A repository of the tree as it stands. It goes first, so that its build has nothing else to lean on.
git init -q --bare repository
commit=(git -C "$root" --git-dir="$scratch/repository" --work-tree=. -c user.name=test -c user.email=test@example.invalid)
"${commit[@]}" add -A
"${commit[@]}" commit -qm 'The tree'
fresh_environment
venv/bin/python -m pip install "${kept[@]}" "git+file://$scratch/repository"
works 'pip, from a git URL'

fresh_environment
venv/bin/python -m pip install "${kept[@]}" "$root"
works 'pip, from the checkout'

fresh_environment
venv/bin/python -m pip wheel --no-deps "${kept[@]}" "$root"
CC=no-such-cc names 'needs a C compiler with OpenMP, but no-such-cc was not found' "$root"
mkdir empty
names 'hwloc is not in' "${kept[@]}" --config-settings "configure=--with-hwloc=$scratch/empty" "$root"
rm -rf build
venv/bin/python -m pip install rowmerge-*.whl
works 'pip, from a wheel'
