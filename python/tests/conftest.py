import os
import pathlib
import shutil
import subprocess

import pytest

ROOT = pathlib.Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def ready(tmp_path, monkeypatch):
    """Each test runs in a folder of its own, which holds the ready models."""
    shutil.copytree(ROOT / "models" / "ready", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def command():
    """Runs the command `ffdevs`, and gives what it has done."""
    build = ["cargo", "build", "--quiet", "--bin", "ffdevs"]
    subprocess.run(build, cwd=ROOT, check=True)
    binary = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug" / "ffdevs"
    return lambda *words: subprocess.run([binary, *words], capture_output=True, text=True)
