"""Errors and warnings."""

import json


class Error(Exception):
    """An input that failed. It prints with the line at fault."""

    kind: str
    """`syntax`, `name`, `type`, `ill-founded`, `non-terminating`, `runtime`, `unsupported`, `limit`, `io` or
    `interrupted`; or `undecided`, where a formula or an expansion was asked for and none was found."""
    message: str
    line: int | None
    column: int | None
    help: str | None

    def __init__(
        self,
        text: str,
        kind: str,
        message: str,
        line: int | None = None,
        column: int | None = None,
        help: str | None = None,
    ) -> None:
        super().__init__(text, kind, message, line, column, help)
        self.kind, self.message, self.line, self.column, self.help = kind, message, line, column, help

    def __str__(self) -> str:
        return str(self.args[0])

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of the package's own frames."""
        return str(self).splitlines()


class LuoWarning(UserWarning):
    """An input was taken, but may not mean what was intended."""


class Conjectured(LuoWarning):
    """A value that was returned rests on a guess or on samples."""


def error_of(fields: str, text: str) -> Error:
    own = json.loads(fields)["error"]
    return Error(text, own["kind"], own["message"], own.get("line"), own.get("column"), own.get("help"))
