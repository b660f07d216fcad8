"""Exported sessions compile with pdflatex, and run again through nbconvert."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest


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


LONG = [
    "type Tree = leaf | node(Tree, Tree);  leaf = atom(0);  node = atom(1);\ncount Tree 8000",
    "type Tree = node multiset(Tree);  node = atom(1);\nasympt Tree digits 120 terms 2",
    "equivalent 1/(1 - z)^pi/(1 - z/3) digits 120 terms 2",
    "equivalent exp(exp(z) - 1 + z^2)",
    "gf f = sqrt(1 + " + " + ".join(f"{k}^{k} z^{k}" for k in range(1, 30)) + ")/(1 - 7^150 z);\nequations f",
    "seq a(n) = sum(k^24, k = 1..n)/(n + 3^200);\ncount a n\nrecurrence a\ncoeffs a 1..2",
    "seq a_sequence_with_a_name_that_is_long(n) = 10^9 + n;\nplot a_sequence_with_a_name_that_is_long 1..5",
]


@pytest.mark.parametrize("text", LONG, ids=range(len(LONG)))
def test_nothing_runs_off_the_page(luo, text):
    Path("long.luo").write_text(text)
    luo("export", "long.luo", "-o", "out.tex")
    # The margins of a plain article are the wider ones.
    article = Path("out.tex").read_text().replace("\\usepackage[margin=25mm]{geometry}", "")
    assert "error[" not in article and "{geometry}" not in article
    Path("out.tex").write_text(article)
    for _ in range(2):
        subprocess.run(["pdflatex", "-interaction=batchmode", "-halt-on-error", "out.tex"], check=True)
    excess = re.findall(r"Overfull \\[hv]box \(([\d.]+)pt", Path("out.log").read_text(errors="replace"))
    assert max(map(float, excess), default=0) < 5
