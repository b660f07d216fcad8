"""A session."""

import operator
import os
import threading
import warnings
import weakref
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, SupportsIndex, TypeAlias, overload

from . import _engine
from ._answers import Answer, Expansion, Formula, Number
from ._errors import Conjectured, Error, LuoWarning, error_of

Sizes: TypeAlias = int | Iterable[int]
BySize: TypeAlias = dict[int, Number | None]
Given: TypeAlias = Mapping[str, int | Fraction | str] | None
"""Values for constants and symbolic prices, as after `with`."""


def clauses(given: Given, **options: int | None) -> str:
    words = [f" {word} {operator.index(value)}" for word, value in options.items() if value is not None]
    settings = ", ".join(f"{name} = {value}" for name, value in (given or {}).items())
    return "".join(words) + (settings and f" with {settings}")


def written(n: Sizes) -> str:
    if isinstance(n, range) and len(n) > 1 and n.step > 0:
        return f"{n[0]}..{n[-1]} step {n.step}"
    return str(operator.index(n)) if isinstance(n, int) else ", ".join(str(operator.index(own)) for own in n)


def quoted(text: str) -> str:
    if "\n" in text or ('"' in text and "'" in text):
        raise ValueError(f"luo cannot quote {text!r}")
    return f"'{text}'" if '"' in text else f'"{text}"'


class Session:
    """Definitions, and what was computed from them. A subject is written as at the prompt: `"Tree"`, `"u in T"`,
    `"a / b"`. Ctrl-C stops a question, and other threads run meanwhile."""

    def __init__(self, text: str = "") -> None:
        self._engine, self._turn = _engine.Engine(), threading.Lock()
        SESSIONS.add(self)
        self.run(text)

    def _run(self, text: str, show: Callable[[Answer], object]) -> None:
        with self._turn:
            replies, faults = self._engine.run(text)
        for reply in replies:
            show(Answer(reply))
        for error in (error_of(*fault) for fault in faults):
            if error.kind != "warning":
                raise error
            warnings.warn(str(error), LuoWarning, stacklevel=3)

    def run(self, text: str) -> list[Answer]:
        """Runs declarations and commands. An `Error` leaves the inputs before it in effect."""
        answers: list[Answer] = []
        self._run(text, answers.append)
        return answers

    def ask(self, text: str) -> Answer:
        """The same, for the last answer."""
        answers = self.run(text)
        if not answers:
            raise ValueError("this text asks no question")
        return answers[-1]

    def _value(self, question: str, depth: int = 3) -> Any:
        """A bare value cannot say that it is a guess, so a warning does."""
        answer = self.ask(question)
        reason = answer.json.get("reason", "none was found")
        if answer.value is None:
            raise Error(repr(answer), "undecided", reason)
        if answer.json.get("status") == "conjectured":
            warnings.warn(f"this is conjectured: {reason}", Conjectured, stacklevel=depth)
        elif any("standard_error" in row for row in answer.json.get("rows", [])):
            warnings.warn("this comes from samples; `ask` gives the standard errors", Conjectured, stacklevel=depth)
        return answer.value

    def _values(self, question: str, n: Sizes, approx: bool, given: Given) -> Number | BySize | None:
        if isinstance(n, SupportsIndex) and not isinstance(n, Iterable):
            n = operator.index(n)
        sizes = written(n)
        rows: BySize = self._value(f"{question} {sizes}{' approx' * approx}{clauses(given)}", 4) if sizes else {}
        return rows[n] if isinstance(n, int) else rows

    @overload
    def count(self, subject: str, n: int, *, approx: bool = False, given: Given = None) -> Number | None: ...
    @overload
    def count(self, subject: str, n: Iterable[int], *, approx: bool = False, given: Given = None) -> BySize: ...
    def count(self, subject: str, n: Sizes, *, approx: bool = False, given: Given = None) -> Number | BySize | None:
        """The number of objects or the term at a size, or a dict of them. For a quantity, its total."""
        return self._values(f"count {subject}", n, approx, given)

    @overload
    def mean(self, subject: str, n: int, *, approx: bool = False, given: Given = None) -> Number | None: ...
    @overload
    def mean(self, subject: str, n: Iterable[int], *, approx: bool = False, given: Given = None) -> BySize: ...
    def mean(self, subject: str, n: Sizes, *, approx: bool = False, given: Given = None) -> Number | BySize | None:
        """The mean at a size, or a dict of them. It is `None` where there is no input."""
        return self._values(f"mean {subject}", n, approx, given)

    @overload
    def variance(self, subject: str, n: int, *, approx: bool = False, given: Given = None) -> Number | None: ...
    @overload
    def variance(self, subject: str, n: Iterable[int], *, approx: bool = False, given: Given = None) -> BySize: ...
    def variance(self, subject: str, n: Sizes, *, approx: bool = False, given: Given = None) -> Number | BySize | None:
        """The variance at a size, or a dict of them."""
        return self._values(f"variance {subject}", n, approx, given)

    @overload
    def worst(self, subject: str, n: int, *, approx: bool = False, given: Given = None) -> Number | None: ...
    @overload
    def worst(self, subject: str, n: Iterable[int], *, approx: bool = False, given: Given = None) -> BySize: ...
    def worst(self, subject: str, n: Sizes, *, approx: bool = False, given: Given = None) -> Number | BySize | None:
        """The greatest value that has a chance."""
        return self._values(f"worst {subject}", n, approx, given)

    @overload
    def best(self, subject: str, n: int, *, approx: bool = False, given: Given = None) -> Number | None: ...
    @overload
    def best(self, subject: str, n: Iterable[int], *, approx: bool = False, given: Given = None) -> BySize: ...
    def best(self, subject: str, n: Sizes, *, approx: bool = False, given: Given = None) -> Number | BySize | None:
        """The least value that has a chance."""
        return self._values(f"best {subject}", n, approx, given)

    def distribution(self, subject: str, n: int, *, approx: bool = False, given: Given = None) -> dict[Number, Number]:
        """The chance of each value. With `approx`, or if the law has no end, a little is left out."""
        law: dict[Number, Number] = self._value(f"distribution {subject} {n}{' approx' * approx}{clauses(given)}")
        return law

    def probability(self, event: str, n: Sizes, *, approx: bool = False, given: Given = None) -> Number | BySize | None:
        """The chance of an event such as `"sort > 100"`."""
        return self._values(f"probability {event} at", n, approx, given)

    def formula(self, subject: str, of: str = "mean", *, given: Given = None) -> Formula:
        """An exact formula in n for the `mean`, `variance` or `count`. It may not hold at the first sizes."""
        formula: Formula = self._value(f"{of} {subject} n{clauses(given)}")
        return formula

    def solve(self, subject: str, *, given: Given = None) -> Formula:
        """The generating function, in z."""
        formula: Formula = self._value(f"solve {subject}{clauses(given)}")
        return formula

    def asympt(
        self, subject: str, *, terms: int | None = None, digits: int | None = None, given: Given = None
    ) -> Expansion:
        """The expansion of a count or a mean; or of a variance, for a subject such as `"variance sort"`."""
        expansion: Expansion = self._value(f"asympt {subject}{clauses(given, terms=terms, digits=digits)}")
        return expansion

    def draw(
        self, subject: str, n: int, *, times: int | None = None, seed: int | None = None, given: Given = None
    ) -> list[str]:
        """Uniform objects of a size."""
        objects: list[str] = self._value(f"draw {subject} {n}{clauses(given, times=times, seed=seed)}")
        return objects

    def compare(self, first: str, second: str, *, given: Given = None) -> Answer:
        """Leading terms, their ratio, and the size from which one is lower."""
        return self.ask(f"compare {first}, {second}{clauses(given)}")

    def plot(
        self,
        *subjects: str,
        n: Iterable[int] = (),
        title: str | None = None,
        to: str | os.PathLike[str] | None = None,
        given: Given = None,
    ) -> Answer:
        """A plot, which shows itself in Jupyter, or goes to a `.svg`, `.png` or `.pdf` file."""
        heading = "" if title is None else f" title {quoted(title)}"
        file = "" if to is None else f" to {quoted(os.fspath(to))}"
        return self.ask(f"plot {', '.join(subjects)} {written(n)}{heading}{clauses(given)}{file}")

    def load(self, path: str | os.PathLike[str]) -> None:
        """Takes the definitions of a `.luo` file."""
        self.run(f"load {quoted(os.fspath(path))}")

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Writes the session as a `.luo` file."""
        self.run(f"save{'!' * overwrite} {quoted(os.fspath(path))}")

    def transcript(self) -> str:
        """What `save` would write."""
        with self._turn:
            return self._engine.transcript()

    def names(self) -> list[str]:
        """The names that are defined."""
        with self._turn:
            return self._engine.names()

    def interrupt(self) -> None:
        """From another thread, ends the question in hand with an `Error` of the kind `interrupted`."""
        self._engine.interrupt()


SESSIONS: weakref.WeakSet[Session] = weakref.WeakSet()


def after_fork() -> None:
    """The child has none of the parent's other threads, so it must wait for none."""
    _engine.forget_threads()
    for session in SESSIONS:
        session._turn = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=after_fork)
