#!/usr/bin/env bash
# Builds and uses every form in which the committed project ships, each outside the checkout and in
# an environment of its own. It compiles the core four times, so it takes several minutes.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'chmod -R u+w "$work"; rm -rf "$work"' EXIT
cd "$work"
git clone --quiet "$checkout" source

environment() {
    "${PYTHON:-python3}" -m venv "$1"
    "$1/bin/python" -m pip install --quiet "${@:2}"
}

# The example must print the cost that Python gives.
check_example() {
    cmake -S source/examples/cpp -B "$1" -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=Release "${@:2}"
    cmake --build "$1" > /dev/null
    diff <("$1/island" | sed -n 1p) <(from-wheel/bin/python source/examples/cpp/island.py)
}

environment tools build cmake ninja highsbox==1.15.1
highs=$(tools/bin/python -c 'import highsbox; print(highsbox.highs_dist_dir())')

echo "== sdist, and a wheel built from it"
tools/bin/python -m build --outdir dist source > build.log
environment from-wheel --only-binary :all: dist/*.whl
# An empty PATH leaves no compiler to find.
PATH="" from-wheel/bin/smart-invest optimize

echo "== pip install git+file://"
environment from-git "git+file://$checkout"
from-git/bin/smart-invest optimize

export PATH="$work/tools/bin:$PATH"
echo "== the CMake package in the wheel"
check_example with-wheel -Dsmart_invest_DIR="$(from-wheel/bin/smart-invest --cmake-dir)"

echo "== add_subdirectory"
check_example with-source -DSMART_INVEST_SOURCE="$work/source" -DCMAKE_PREFIX_PATH="$highs"

echo "== cmake --install without Python, then moved, with the sources of HiGHS gone"
cmake -S source -B core -G Ninja --log-level=WARNING -DCMAKE_PREFIX_PATH="$highs" \
    -DCMAKE_DISABLE_FIND_PACKAGE_Python=ON
cmake --install core --prefix installed > /dev/null
mv installed moved
rm -r "$highs" core
check_example with-install -DCMAKE_PREFIX_PATH="$work/moved"

echo "Every package works."
