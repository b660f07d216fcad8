"""These tests give what luo writes to the programs that read it. They use the binary that `cargo test` builds."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SESSIONS = [ROOT / "tests/fixtures/markup.luo", *sorted((ROOT / "sessions").glob("*.luo"))]


@pytest.fixture
def luo(tmp_path, monkeypatch):
    """Runs luo in an empty directory, with its kernel registered there, and gives what it prints."""
    program = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug/luo"
    monkeypatch.chdir(tmp_path)
    for name in ["JUPYTER_DATA_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR"]:
        monkeypatch.setenv(name, str(tmp_path / "jupyter"))

    def run(*arguments):
        ran = subprocess.run([program, *arguments], capture_output=True, text=True, check=False)
        assert ran.returncode == 0, ran.stdout + ran.stderr
        return ran.stdout

    run("kernel", "install")
    return run


@pytest.fixture(params=SESSIONS, ids=lambda path: path.stem)
def session(request):
    return request.param
