"""How much the tests try. CI sets SMART_INVEST_THOROUGH, and has the time for more."""

import os

from hypothesis import settings

IS_THOROUGH = bool(os.environ.get("SMART_INVEST_THOROUGH"))


def examples(count):
    """Decorates a property test: so many random examples, or twice as many if thorough."""
    return settings(max_examples=count * (2 if IS_THOROUGH else 1))
