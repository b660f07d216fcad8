"""`%%luo`, a cell magic for IPython and Jupyter."""

import sys
from typing import Any

from ._session import Session

USUAL_NAME = "luo_session"


def load_ipython_extension(shell: Any) -> None:
    """`%load_ext luo` calls this, and so does `import luo` inside IPython."""

    def luo(line: str, cell: str) -> None:
        """Runs the cell in the session whose variable follows `%%luo`, or else in `luo_session`."""
        name = line.strip() or USUAL_NAME
        if not name.isidentifier():
            raise ValueError("only the name of a session may follow `%%luo`")
        if name not in shell.user_ns:
            shell.user_ns[name] = Session()
        session = shell.user_ns[name]
        if not isinstance(session, Session):
            raise TypeError(f"`{name}` is not a luo.Session")
        session._run(cell, lambda answer: answer._ipython_display_())

    luo.__dict__["_ipython_magic_no_var_expand"] = True
    shell.register_magic_function(luo, "cell")


def register_if_running() -> None:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell is not None:
        load_ipython_extension(shell)
