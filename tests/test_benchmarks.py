import json
import subprocess
import sys
from pathlib import Path


def test_the_benchmark_runs(tmp_path):
    output = tmp_path / "rows.json"
    # The others take minutes even at their smallest, or need the real data.
    sections = ["solvers", "more-zones", "search", "process"]
    options = ["--smoke", "--data", "synthetic", "--json", output, "--only", *sections]
    done = subprocess.run(
        [sys.executable, "-m", "benchmarks", *options],
        cwd=Path(__file__).parents[1],
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    report = json.loads(output.read_text())
    assert {row["section"] for row in report["rows"]} == set(sections)
    assert all(row["value"] >= 0 for row in report["rows"])
    assert report["machine"]["processor"] in done.stdout
    assert "synthetic" in done.stdout
    assert "extrapolated" in done.stdout
