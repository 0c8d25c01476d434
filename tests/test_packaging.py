"""The installed package: its files, its C++ library, and living beside other copies of HiGHS."""

import itertools
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import smart_invest as si
from manual import CHECKOUT, snippets

PACKAGE = Path(si.__file__).parent

needs_install = pytest.mark.skipif(
    PACKAGE.is_relative_to(CHECKOUT / "python"), reason="needs the package installed: make test"
)


def run(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@needs_install
def test_the_package_holds_highs_with_its_licence_and_its_types():
    assert list(PACKAGE.glob("_native/lib/smart_invest/libhighs.*"))
    assert "MIT" in (PACKAGE / "_native/licenses/LICENSE-HiGHS.txt").read_text()
    assert (PACKAGE / "py.typed").exists()
    assert (PACKAGE / "_core.pyi").exists()
    assert (PACKAGE / "__init__.pyi").exists()


def test_importing_the_package_lists_its_names_and_loads_none_of_them():
    script = "import sys, smart_invest; print(*dir(smart_invest)); print(*sys.modules)"
    names, modules = (set(line.split()) for line in run(sys.executable, "-c", script).splitlines())
    assert names == {*si.__all__, "__version__"}
    assert {"plots", "simulate", "InputError"} <= names
    assert "__version__" not in si.__all__
    assert not modules & {"numpy", "pydantic", "smart_invest._core", "smart_invest.plots"}


@needs_install
@pytest.mark.skipif(not shutil.which("cmake"), reason="needs cmake")
def test_the_cpp_example_builds_against_the_package_and_agrees_with_python(tmp_path):
    folder = run(sys.executable, "-m", "smart_invest", "--cmake-dir").strip()
    example = CHECKOUT / "examples" / "cpp"
    run("cmake", "-S", example, "-B", tmp_path, f"-Dsmart_invest_DIR={folder}")
    run("cmake", "--build", tmp_path)

    lines = run(tmp_path / "island").splitlines()
    from_python = run(sys.executable, example / "island.py")
    assert float(lines[0].split()[-1]) == pytest.approx(float(from_python.split()[-1]), rel=1e-9)
    assert lines[-1].startswith("hour 23")


@needs_install
@pytest.mark.skipif(not shutil.which("c++"), reason="needs a compiler")
def test_the_manuals_cpp_builds_with_no_flag_but_the_standard(tmp_path):
    [(source, output)] = snippets(CHECKOUT / "docs" / "embedding.md", "cpp")
    (tmp_path / "main.cpp").write_text(source)
    native = PACKAGE / "_native"
    highs = native / "lib" / "smart_invest"
    paths = [f"-I{native / 'include'}", f"-L{native / 'lib'}", f"-L{highs}", f"-Wl,-rpath,{highs}"]
    program = [tmp_path / "main.cpp", "-o", tmp_path / "main", "-lsmart_invest_core", "-lhighs"]
    run("c++", "-std=c++20", *paths, *program)
    assert output.lines
    output.check(run(tmp_path / "main"))


def test_public_headers_include_only_each_other_and_the_standard_library():
    for header in (CHECKOUT / "cpp/include/smart_invest").iterdir():
        includes = [line for line in header.read_text().splitlines() if line.startswith("#include")]
        assert includes
        assert all('"smart_invest/' in line or "." not in line for line in includes), header


SOLVES = {
    "smart_invest": """
system = {
    "series": {"load": {"values": [3.0, 4.0]}},
    "tech": {"gas": {"kind": "fast", "capacity": 9, "cost_usd_per_mwh": 2}},
}
result = smart_invest.simulate(system, solver="highs")
assert (result.total_cost_usd, result.highs_hours) == (14, 2)
""",
    "highspy": """
highs = highspy.Highs()
highs.silent()
highs.maximize(highs.addVariable(lb=0, ub=3))
assert highs.getObjectiveValue() == 3
""",
    "scipy.optimize": "assert scipy.optimize.linprog([1], bounds=[(2, 5)]).fun == 2",
}


@pytest.mark.parametrize("order", list(itertools.permutations(SOLVES)), ids="-".join)
def test_three_copies_of_highs_solve_in_any_order_of_import(order):
    # The core loads lazily, so it is asked for by name.
    imports = [f"import {name.replace('smart_invest', 'smart_invest._core')}" for name in order]
    solves = [SOLVES[name] for name in (*order, *reversed(order))]
    assert run(sys.executable, "-c", "\n".join([*imports, *solves, "print('ok')"])) == "ok\n"
