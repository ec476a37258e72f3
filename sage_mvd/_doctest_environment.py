"""The globals of the doctests on modular passagemath, which has no ``sage.all``."""

from sage.all__sagemath_repl import *  # noqa: F403  # isort: skip
from passagemath_flint import *  # noqa: F403
from passagemath_linbox import *  # noqa: F403
from passagemath_modules import *  # noqa: F403
from passagemath_ntl import *  # noqa: F403
from passagemath_pari import *  # noqa: F403
from passagemath_singular import *  # noqa: F403
