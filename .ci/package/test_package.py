"""The wheel, installed in a fresh environment. `.ci/package/run` starts these away from the checkout."""

import importlib.metadata
import json
import math
import multiprocessing
import os
import pickle
import re
import signal
import subprocess
import sys
import threading
import time
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import luo
import nbclient
import nbformat
import pytest
import sympy

SORT = "procedure sort(n : integer); if n > 1 then begin charge n - 1; k ~ uniform(1, n); sort(k - 1); sort(n - k) end;"
TREES = "type T = epsilon | z T T;  z = atom(1);"
FORESTS = "type F = z multiset(F);  z = atom(1);"
PATIENCE = 120
# It runs 15! inputs.
LONG = """type S = sequence(key);  key = Latom(1);
procedure p(s : S);  for i := 2 to card(s) do if s[i] < s[1] then charge 1;
limits time = 10^9
mean p 15"""
n = sympy.Symbol("n")


def test_it_is_the_installed_one_and_has_its_notices():
    assert Path(luo.__file__).is_relative_to(sys.prefix)
    files = {file.name: file for file in importlib.metadata.files("luo")}
    assert {"LGPL-3.0.txt", "GPL-3.0.txt", "NOTICE.txt", "LICENSE", "py.typed", "_engine.pyi"} <= set(files)
    notices = files["LIBRARIES.txt"].read_text()
    assert "Mozilla Public License Version 2.0" in notices
    assert {"colored", "option-ext", "pyo3", "rayon"} <= set(re.findall(r"^(\S+) [\d.]+ \(", notices, re.MULTILINE))


def test_exact_values_are_exact():
    session = luo.Session(SORT + TREES)
    assert session.count("T", 20000) == math.comb(40000, 20000) // 20001
    assert session.mean("sort", 3) == Fraction(8, 3) and type(session.mean("sort", 2)) is int
    assert session.count("T", range(1, 6, 2)) == {1: 1, 3: 5, 5: 42} and session.count("T", []) == {}
    assert session.distribution("sort", 3) == {2: Fraction(1, 3), 3: Fraction(2, 3)}
    assert (session.worst("sort", 5), session.probability("sort < 3", 3)) == (10, Fraction(1, 3))
    assert session.mean("sort", 3, approx=True) == Decimal("2.66666666666667")
    assert session.draw("T", 9, seed=1) == session.draw("T", 9, seed=1)


def test_formulas_convert_to_sympy():
    session = luo.Session(SORT + TREES + "procedure p(t : T); step;  measure step : 2 * a;")
    assert sympy.expand(session.formula("sort").sympy() - 2 * (n + 1) * sympy.harmonic(n) + 4 * n) == 0
    assert session.formula("sort")(n=3) == pytest.approx(8 / 3)
    assert (
        sympy.simplify(
            sympy.sympify(session.asympt("T", terms=1)) - 4**n / sympy.sqrt(sympy.pi) / n ** sympy.Rational(3, 2)
        )
        == 0
    )
    assert session.solve("T").sympy().series(sympy.Symbol("z"), 0, 5).coeff("z", 4) == 14
    assert session.mean("p", 1).sympy() == 2 * sympy.Symbol("a")
    assert session.mean("p", 1, given={"a": Fraction(1, 3)}) == Fraction(2, 3)


def test_an_error_has_its_kind_and_place_and_a_guess_warns():
    session = luo.Session(TREES + "seq f = 1, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144;")
    with pytest.raises(luo.Error) as caught:
        session.run("count T 1\ncount Missing 3")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.kind, error.line, error.column) == ("name", 2, 7) and "count Missing 3" in str(error)
    with pytest.warns(luo.Conjectured):
        assert session.count("f", 20) == 10946
    with pytest.raises(luo.Error) as caught:
        session.asympt("T - T")
    assert caught.value.kind == "undecided"


def test_ctrl_c_stops_a_question_while_other_threads_run():
    session = luo.Session(TREES)
    # A job in the background starts with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # This thread can send its signal only if the question lets it run.
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        session.run(LONG)
    assert "mean p" not in session.transcript() and session.count("T", 3) == 5
    threading.Timer(0.5, session.interrupt).start()
    with pytest.raises(luo.Error) as caught:
        session.run(LONG)
    assert caught.value.kind == "interrupted"


def forked(work):
    """What a function returns in a child of `fork`. A child that hangs is a failure."""
    context = multiprocessing.get_context("fork")
    reader, writer = context.Pipe(duplex=False)
    child = context.Process(target=lambda: writer.send(work()))
    child.start()
    writer.close()
    try:
        assert reader.poll(PATIENCE), "the child hangs"
        return reader.recv()
    finally:
        child.kill()
        child.join()


def forests(session):
    """This is computed on several threads."""
    return session.count("F", 400)


def test_a_child_of_fork_has_its_own_copy_of_a_session():
    expected, session = forests(luo.Session(FORESTS)), luo.Session(FORESTS)
    assert session.count("F", 10) == 719
    assert forked(lambda: (forests(session), forked(lambda: forests(session)))) == (expected, expected)
    assert forked(lambda: session.ask("z = atom(2);\ncount F 20").value) == {20: 719}
    assert forked(session.transcript) == session.transcript() and forests(session) == expected


def test_a_child_of_fork_makes_new_sessions():
    expected = forests(luo.Session(FORESTS))
    assert forked(lambda: forests(luo.Session(FORESTS))) == expected


def test_a_fork_during_a_question_loses_only_that_session(tmp_path):
    busy, idle, started = luo.Session(), luo.Session(FORESTS), tmp_path / "started.luo"

    def ask():
        with pytest.raises(luo.Error):
            busy.run(f'save "{started}"\n{LONG}')

    def child():
        with pytest.raises(RuntimeError, match="forked"):
            busy.names()
        return idle.count("F", 10)

    thread = threading.Thread(target=ask)
    thread.start()
    try:
        while thread.is_alive() and not started.exists():
            time.sleep(0.01)
        assert forked(child) == 719 == idle.count("F", 10)
    finally:
        busy.interrupt()
        thread.join()
    assert busy.run(TREES) == [] and busy.count("T", 3) == 5


def test_the_memory_limit_leaves_out_what_python_holds():
    # A new process has no freed memory in which a question could hide.
    script = f"""
import luo, pytest
held = b"x" * (300 << 20)
session = luo.Session({TREES!r})
session.run("limits memory = 100, listed = 100000000")
session.run("count T 1..12000")  # It needs about 50 MiB.
with pytest.raises(luo.Error, match="grow by more than 100 MiB"):
    session.run("all T 14")
assert session.count("T", 3) == 5
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_command_replays_a_saved_session(tmp_path):
    session = luo.Session(SORT)
    session.mean("sort", 4)
    session.plot("sort", n=range(1, 30), title='A "plot"', to=tmp_path / "a b.pdf")
    session.save(tmp_path / "it's.luo")
    command = Path(sys.executable).with_name("luo")
    subprocess.run([command, "replay", "--check", "it's.luo"], cwd=tmp_path, check=True)
    assert (tmp_path / "a b.pdf").read_bytes().startswith(b"%PDF")
    assert subprocess.run([command, "run", "-e", "count X 1"], capture_output=True, check=False).returncode == 1
    subprocess.run([command, "kernel", "install", "--prefix", tmp_path], check=True)
    assert json.loads((tmp_path / "share/jupyter/kernels/luo/kernel.json").read_text())["argv"][0] == sys.executable


def kinds(kernel, *cells):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    nbclient.NotebookClient(notebook, kernel_name=kernel, timeout=120).execute()
    return [{kind for output in cell.outputs for kind in output.get("data", {})} for cell in notebook.cells]


def test_the_kernel_comes_with_it():
    assert "text/latex" in kinds("luo", SORT + "\nmean sort n")[0]


def test_answers_show_themselves_in_jupyter():
    cells = ["import luo", f"%%luo\n{SORT}\nmean sort 1..3", "luo_session.asympt('sort')", "luo_session.plot('sort')"]
    _, table, expansion, plot = kinds("python3", *cells)
    assert "text/html" in table and "text/latex" in expansion and "image/svg+xml" in plot
