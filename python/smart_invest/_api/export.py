"""One member of a scenario, as a file that C++ runs without Python."""

from pathlib import Path

from smart_invest import _core
from smart_invest._errors import InputError
from smart_invest._scenario import ScenarioSource
from smart_invest._scenario.arrays import build, by_key
from smart_invest._storage.files import cannot_write, writable_folder, write_together


def write_export(source: ScenarioSource, file: Path, member: int) -> str:
    """`member` counts from 1, as a result's `members` lists them. Gives the file's description."""
    problem = build(source)
    if not 1 <= member <= len(problem.members):
        raise InputError(
            f"--member is {member}, but {problem.name} has {len(problem.members):,} (weather years "
            f"times samples). Give a number from 1 to {len(problem.members):,}."
        )
    _refuse_users_file(file)
    chosen, settings = problem.members[member - 1], problem.settings
    description = f"{Path(problem.name).name}, {chosen.label}"
    if problem.synthetic:
        description += f"; synthetic, not measured: {', '.join(problem.synthetic)}"
    series = by_key(problem.data(chosen).series, settings)
    content = _core.export(problem.system, series, settings.operation.split, description)
    write_together({writable_folder(file.parent) / file.name: content})
    return description


def _refuse_users_file(file: Path) -> None:
    """Only an earlier export is replaced."""
    try:
        with file.expanduser().open("rb") as stream:
            start = stream.read(len(_core.EXPORTED_SIGNATURE))
    except FileNotFoundError:
        return
    except OSError as error:
        raise cannot_write(file, error) from None
    if start not in (b"", _core.EXPORTED_SIGNATURE):
        raise InputError(f"{file} exists, and is not an exported scenario. Name another file.")
