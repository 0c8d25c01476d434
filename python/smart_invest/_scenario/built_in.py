"""The scenario files that ship with the package."""

from pathlib import Path

_FOLDER = Path(__file__).parent / "builtin"

BUILT_IN = {name: _FOLDER / f"{name}.toml" for name in ("modern", "pjm", "backstop")}


def template() -> str:
    """The commented scenario that `smart-invest init` writes."""
    return BUILT_IN["modern"].read_text(encoding="utf-8")
