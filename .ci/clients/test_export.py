"""Exported sessions compile with pdflatex, and run again through nbconvert."""

import subprocess
import sys
from pathlib import Path

import nbformat


def test_the_article_compiles(luo, session):
    luo("export", session, "-o", "out.tex")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "out.tex"]
    ran = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    assert ran.returncode == 0, ran.stdout[-2000:]
    assert "Missing character" not in Path("out.log").read_text(errors="replace")


def test_the_notebook_runs_and_gives_the_outputs_that_it_came_with(luo, session):
    # A notebook is the user's own, so the files that it asks for are written, one level up.
    Path("inner").mkdir()
    luo("export", session, "-o", "inner/out.ipynb")
    command = [
        sys.executable,
        "-m",
        "nbconvert",
        "--to",
        "notebook",
        "--execute",
        "--output",
        "again",
        "inner/out.ipynb",
    ]
    subprocess.run(command, check=True)
    exported, again = (nbformat.read(f"inner/{name}.ipynb", 4) for name in ["out", "again"])
    nbformat.validate(exported)
    for old, new in zip(exported.cells, again.cells, strict=True):
        shown = [output.data for output in new.get("outputs", []) if output.output_type == "display_data"]
        if not any(data["text/plain"].startswith(("wrote ", "saved ")) for data in shown):
            assert shown == [output.data for output in old.get("outputs", [])]
