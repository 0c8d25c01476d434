"""Write fitted statistics as JSON that reads well in a diff."""

import json
import re
from pathlib import Path
from typing import Any


def write(path: Path, statistics: dict[str, Any]) -> None:
    """Each innermost list goes on one line."""
    text = json.dumps(statistics, indent=1)
    text = re.sub(r"\[[^][{}]*\]", lambda numbers: "".join(numbers[0].split()), text)
    path.write_text(text + "\n", encoding="utf-8")
    print(f"Wrote {path}")
