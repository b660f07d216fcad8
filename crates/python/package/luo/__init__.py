"""Average-case analysis of algorithms.

>>> import luo
>>> session = luo.Session("type Tree = epsilon | node Tree Tree;  node = atom(1);")
>>> session.count("Tree", 10)
16796
"""

from ._answers import Answer, Expansion, Formula, Number
from ._errors import Conjectured, Error, LuoWarning
from ._magic import load_ipython_extension, register_if_running
from ._session import Session

__all__ = [
    "Answer",
    "Conjectured",
    "Error",
    "Expansion",
    "Formula",
    "LuoWarning",
    "Number",
    "Session",
    "load_ipython_extension",
]

register_if_running()
