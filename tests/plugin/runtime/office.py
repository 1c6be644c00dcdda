"""An engineer's computer and network, made up: a profile, some Pythons, an index and a proxy.

The real packages take minutes, so the plugin here pins one small package, `marker`, and its engine
only imports that. Every server is on loopback, and uv is a mock.
"""

import base64
import json
import os
import shlex
import ssl
import subprocess
import threading
import zipfile
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlsplit

from scripts.qgis_launch import qgis_environment

PYTHON = os.environ.get("QGIS_PYTHON", "/usr/bin/python3")
PINS = "# Python 3.11 3.12 3.13 3.14\nmarker==1\n"
LOGIN = ("a user", "p@ss:w/rd")
_ENGINE = """import sys, marker
if not sys.argv[1:]:
    print('{"event": "done"}', flush=True)
"""
_UV = f"""echo "$@" >> "$HOME/uv.log"
[ "$1 $2" = "python install" ] && [ -e "$HOME/online" ] || {{ echo Failed to download; exit 1; }}
mkdir -p "$UV_PYTHON_INSTALL_DIR/cpython-3.12.0/bin"
ln -s {PYTHON} "$UV_PYTHON_INSTALL_DIR/cpython-3.12.0/bin/python3"
"""


def share_pip(folder):
    """A folder with a compiled pip, and an ensurepip that has nothing to do."""
    subprocess.run([PYTHON, "-m", "venv", folder], check=True)
    (shared := folder / "shared").mkdir()
    (shared / "pip").symlink_to(*folder.glob("lib/*/site-packages/pip"))
    (shared / "ensurepip.py").touch()
    return shared


class Office:
    def __init__(self, folder, plugin_zip, shared_pip):
        self.folder, self.servers, self._pip = folder, [], shared_pip
        self.engine, self.wheels = folder / "plugins/peakshed/engine", folder / "index/marker"
        with zipfile.ZipFile(plugin_zip) as archive:
            archive.extractall(folder / "plugins")
        self.real_engine = (self.engine / "__main__.py").read_text()
        (self.engine / "__main__.py").write_text(_ENGINE)
        (self.engine / "requirements.txt").write_text("marker>=1\n")
        self.pin(PINS)
        self.wheels.mkdir(parents=True)
        self.add_wheel(1)
        self.script(".local/bin/uv", _UV)
        self.usual = self.python("usual/python")
        self.variables = {"PIP_INDEX_URL": (folder / "index").as_uri()}

    def pin(self, text):
        for file in self.engine.glob("pinned/*-*.txt"):
            file.write_text(text)

    def add_wheel(self, version, files=None):
        about = f"marker-{version}.dist-info"
        texts = {
            "marker.py": f"version = {version}",
            f"{about}/METADATA": f"Metadata-Version: 2.1\nName: marker\nVersion: {version}\n",
            f"{about}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
            f"{about}/RECORD": "",
        }
        path = self.wheels / f"marker-{version}-py3-none-any.whl"
        with zipfile.ZipFile(path, "w") as wheel:
            for name, text in (texts | (files or {})).items():
                wheel.writestr(name, text)
        self.list_files()
        return path

    def list_files(self):
        names = [file.name for file in self.wheels.glob("marker-*")]
        (self.wheels / "index.html").write_text("".join(f'<a href="{n}">{n}</a>' for n in names))

    def script(self, name, text):
        (path := self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"#!/bin/bash\n{text}")
        path.chmod(0o755)
        return str(path)

    def python(self, name, after_venv="", base=PYTHON):
        """A Python that runs a shell command on each environment, $made, that it makes.

        They share one pip, since ensurepip takes longer than all the rest.
        """
        lines = [f'"{base}" "$@" || exit', '[ "$2" = venv ] || exit 0', "made=${@: -1}"]
        lines += ['site=$(echo "$made"/lib/*/site-packages)']
        lines += [f'echo "import sys; sys.path.insert(0, \'{self._pip}\')" > "$site/pip.pth"']
        return self.script(name, "\n".join([*lines, after_venv]))

    def python_with(self, name, line, base=PYTHON):
        """A Python whose environments run a line of code as they start."""
        return self.python(name, f'echo {shlex.quote(line)} > "$site/0.pth"', base)

    def serve(self, login=None, certificate=None):
        """The index's port. With a login, it answers only as a proxy that was given it."""
        index = self.folder / "index"
        wanted = login and "Basic " + base64.b64encode(":".join(login).encode()).decode()

        class Handler(SimpleHTTPRequestHandler):
            def do_GET(self):
                if self.headers["Proxy-Authorization"] != wanted:
                    return self.send_error(407)
                self.path, self.directory = urlsplit(self.path).path, str(index)
                return super().do_GET()

            do_CONNECT = do_GET

        server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(*certificate)
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        self.servers.append(server)
        return server.server_port

    def install(self, pythons=(), **given):
        """With None for the Pythons, QGIS only starts, and looks for its engine."""
        environment = {
            name: value
            for name, value in qgis_environment(self.folder, "").items()
            if not name.startswith(("PIP_", "UV_")) and not name.upper().endswith("_PROXY")
        }
        environment |= {"QT_QPA_PLATFORM": "offscreen", "PIP_CONFIG_FILE": os.devnull}
        given |= {
            "pythons": [self.usual] if pythons == () else pythons,
            "variables": self.variables,
        }
        script, plugins = Path(__file__).with_name("inside_office.py"), self.folder / "plugins"
        command = [PYTHON, script, plugins, json.dumps(given, default=str)]
        subprocess.run(command, env=environment, cwd=self.folder, check=True, timeout=400)
        return SimpleNamespace(**json.loads((plugins / "seen.json").read_text()))

    def markers(self):
        """Where `marker` was installed: "env" for a private environment, or else the path."""
        files = (file for file in self.folder.rglob("marker.py") if "lib64" not in file.parts)
        return ["env" if "/env-" in str(file) else str(file) for file in files]

    def environments(self):
        return list(self.folder.rglob("env-*"))
