"""Answers, formulas and numbers."""

import json
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

from . import _engine
from ._errors import error_of

# Python refuses to read a longer numeral at once, under its lowest setting.
LONGEST_NUMERAL = 640


class Formula:
    """A formula. Call it with a value for each symbol, as in `formula(n=100)`, for a float."""

    def __init__(self, own: _engine.Formula) -> None:
        self._own = own

    def __repr__(self) -> str:
        return self._own.text()

    def __call__(self, **symbols: float) -> float:
        value = self._own.evaluate({name: float(own) for name, own in symbols.items()})
        if value is None:
            raise ValueError(f"{self} has no value at {symbols}")
        return value

    def latex(self) -> str:
        return self._own.latex()

    def sympy(self) -> Any:
        """The same as an expression of SymPy, which must be installed. Its symbols have no assumptions."""
        *definitions, expression = self._own.sympy().splitlines()
        names: dict[str, Any] = {}
        # The script is printed from the tree, with identifiers of luo's own choice.
        exec("\n".join(definitions), names)  # noqa: S102
        return names["sympify"](eval(expression, names), strict=True)

    def _sympy_(self) -> Any:
        return self.sympy()

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


Number: TypeAlias = int | Fraction | Decimal | Formula
"""An exact number is an `int` or a `Fraction`, a rounded one a `Decimal`, and one with symbolic prices a `Formula`."""


def whole(numeral: str) -> int:
    if len(numeral) <= LONGEST_NUMERAL:
        return int(numeral)
    if numeral.startswith("-"):
        return -whole(numeral[1:])
    half = len(numeral) // 2
    scale: int = 10**half
    return whole(numeral[:-half]) * scale + whole(numeral[-half:])


def number(own: tuple[str, str] | str | _engine.Formula) -> Number:
    if isinstance(own, tuple):
        return whole(own[0]) if own[1] == "1" else Fraction(whole(own[0]), whole(own[1]))
    return Decimal("NaN" if own == "?" else own) if isinstance(own, str) else Formula(own)


def by_size(rows: list[tuple[int, Any]]) -> dict[int, Number | None]:
    return {size: None if own is None else number(own) for size, own in rows}


class Answer:
    """What a command gives. It prints as at the prompt, and shows itself in Jupyter."""

    def __init__(self, reply: _engine.Reply) -> None:
        self._reply = reply

    def __repr__(self) -> str:
        return self._reply.text().rstrip("\n")

    @cached_property
    def json(self) -> dict[str, Any]:
        """The object that `luo --json` prints."""
        fields: dict[str, Any] = json.loads(self._reply.json())
        return fields

    @cached_property
    def value(self) -> Any:
        """Values as a dict by size, a law as a dict by value, a `Formula`, an `Expansion`, a number, pairs of formulas
        for equations, or a list of objects. Several subjects give a list. Otherwise, and if it is undecided, `None`."""
        kind, data = self._reply.content()
        match kind:
            case "values":
                return by_size(data)
            case "columns":
                return [by_size(rows) for rows in data]
            case "number":
                return number(data)
            case "law":
                return {number(own): number(chance) for own, chance in data}
            case "formula":
                return data and Formula(data)
            case "expansion" if data:
                formulas = tuple(Formula(own) for own, _ in data)
                errors = tuple(error and Formula(error) for _, error in data)
                return Expansion(formulas, errors, self.json["times_factorial"], self.json["status"], self)
            case "equations":
                return [(Formula(left), Formula(right)) for left, right in data]
            case "objects":
                return data
        return None

    def format(self, name: str) -> str:
        """What `as NAME` gives: `latex`, `sympy`, `sage`, `maple`, `csv` or `bfile`."""
        text, error = self._reply.format(name)
        if error is not None:
            raise error_of(*error)
        return text or ""

    def html(self) -> str:
        """A fragment of a web page, with MathML and inline SVG."""
        return self._reply.html()

    def _ipython_display_(self) -> None:
        from IPython.display import display

        for output in self._reply.outputs():
            display(dict(output), raw=True)


@dataclass(frozen=True, repr=False)
class Expansion:
    """How a sequence behaves at large sizes. A term that swings has its mean; `answer.json` has its amplitude."""

    formulas: tuple[Formula, ...]
    """One for each residue of n modulo their number."""
    errors: tuple[Formula | None, ...]
    """The argument of each O-term."""
    times_factorial: bool
    """Whether the formulas give the counts divided by n!."""
    status: str
    """`derived` or `conjectured`."""
    answer: Answer

    def __repr__(self) -> str:
        return repr(self.answer)

    def sympy(self) -> Any:
        """One expression in n for the values themselves, with the factorial and a case for each residue."""
        import sympy

        n, period = sympy.Symbol("n"), len(self.formulas)
        cases = [(own.sympy(), sympy.Eq(sympy.Mod(n, period), residue)) for residue, own in enumerate(self.formulas)]
        formula = cases[0][0] if period == 1 else sympy.Piecewise(*cases)
        return formula * sympy.factorial(n) if self.times_factorial else formula

    def _sympy_(self) -> Any:
        return self.sympy()

    def _ipython_display_(self) -> None:
        self.answer._ipython_display_()
