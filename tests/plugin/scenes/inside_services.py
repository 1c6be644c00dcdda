"""Giving a scene services of its own, on this computer, and an empty store."""

import json
import os
import subprocess
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]


@contextmanager
def services(folder, *engines):
    """Gives a function that makes the calls of remote_services.py. The engines start anew."""
    folder.mkdir()
    (folder / "addresses.toml").write_text("[limits]\nwait_s = 0\n")
    clean = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    command = [os.environ["PEAKSHED_PYTHON"], "-m", "tests.plugin.scenes.remote_services"]
    server = subprocess.Popen(
        command, cwd=ROOT, env=clean, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )

    def call(*words):
        print(json.dumps(words), file=server.stdin, flush=True)
        return json.loads(server.stdout.readline())

    before = dict(os.environ)
    try:
        os.environ["PEAKSHED_MIRROR"] = call("url")
        os.environ["PEAKSHED_ADDRESSES"] = str(folder / "addresses.toml")
        os.environ["PEAKSHED_CACHE_DIR"] = str(folder / "cache")
        for engine in engines:
            engine.stop()
        yield call
    finally:
        for name in ("PEAKSHED_MIRROR", "PEAKSHED_ADDRESSES", "PEAKSHED_CACHE_DIR"):
            del os.environ[name]
        os.environ.update(before)
        for engine in engines:
            engine.stop()
        server.kill()
        server.wait()
