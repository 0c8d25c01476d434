"""Size wind, solar, storage and fossil plant for a power system run on imperfect forecasts.

>>> import smart_invest as si
>>> scenario = si.load("pjm").set({"economics.co2_usd_per_t": 100})
>>> best = si.optimize(scenario)
"""

import lazy_loader as _lazy_loader

from smart_invest._storage.legacy import pickles as _old_pickles

_old_pickles.install()

# __init__.pyi lists the public names. Each is imported on first use, so that importing the package
# loads no heavy library.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
# `from smart_invest import *` must not replace the importer's own version.
__all__.remove("__version__")
