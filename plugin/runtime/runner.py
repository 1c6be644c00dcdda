"""Running the install's commands: their log, their progress, and the cause of a failure."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Callable

from ..errors import PluginError
from . import network, processes
from .jobs import Job

_ABOUT_PACKAGES = 60
_OFFLINE = "Or install from a bundle of the packages, which needs no internet (see Help)."
_UNTRUSTED = "CERTIFICATE_VERIFY_FAILED|invalid peer certificate|certificate is not trusted"
# No other Python would fare better with these.
_CAUSES = {
    "No space left|not enough space": "The disk is full. Free 2 GB, and try again.",
    _UNTRUSTED: "The server's certificate was refused, as happens where an office inspects secure "
    "traffic. Ask for the office's certificate, and import it under Settings > Options > "
    f"Authentication > Manage Certificates > Authorities. {_OFFLINE}",
    r"failed: 407|[Pp]roxy [Aa]uth\w+ [Rr]equired|error 407": "The proxy refused the login. Check "
    "it under Settings > Options > Network. Windows single sign-on (NTLM, Kerberos) cannot be "
    f"used. {_OFFLINE}",
    "ConnectionError|ProxyError|connection broken|timed out|Failed to (fetch|download|establish)": (
        "The download failed. Check the internet connection and the proxy (Settings > Options > "
        f"Network), then try again. {_OFFLINE}"
    ),
}


class Runner:
    """Made on the main thread, and used off it. `said` is what the last command printed."""

    job: Job

    def __init__(self, folder: Path, log: Callable[[str], None]) -> None:
        self.said: list[str] = []
        self._folder, self._log = folder, log
        self._certificates = network.trusted_certificates()
        self._variables = {
            "PYTHONUNBUFFERED": "1",
            "PIP_DISABLE_PIP_VERSION_CHECK": "1",
            "NO_COLOR": "1",
            "UV_PYTHON_INSTALL_DIR": str(folder / "python"),
            "UV_PYTHON_INSTALL_BIN": "0",
            "UV_PYTHON_INSTALL_REGISTRY": "0",
            "UV_SYSTEM_CERTS": "1",
            "UV_NATIVE_TLS": "1",  # the same, to an older uv
            **network.proxy_variables(),
        }

    def step(self, percent: int, message: str) -> None:
        self._log(f"== {message}")
        self.job.progress(percent, message)

    def run(self, *command: str | Path) -> bool:
        """Whether the command succeeded."""
        words, self.said = list(map(str, command)), []
        self._log("> " + " ".join(words))
        return processes.run(words, self._hear, self.job.is_cancelled, self._variables)

    def download(self, *command: str | Path) -> bool:
        """Like `run`, but a fault of the network or the disk ends the install."""
        if self.run(*command):
            return True
        said = "\n".join(self.said)
        if re.search(_UNTRUSTED, said) and "PIP_CERT" not in self._variables:
            # pip before 24.2 knows only its own list. This comes second, lest it hide pip.ini's.
            self._log("== Trying again with the certificates that the system and QGIS trust")
            file = self._folder / "certificates.pem"
            file.write_bytes(self._certificates)
            self._variables.update(dict.fromkeys(network.CERTIFICATE_VARIABLES, str(file)))
            return self.download(*command)
        for pattern, message in _CAUSES.items():
            if re.search(pattern, said):
                raise PluginError(message)
        return False

    def _hear(self, line: str) -> None:
        line = re.sub(r"://[^/\s]+@", "://****@", line)  # the log may be pasted into a bug report
        self.said.append(line)
        if line.strip() and "━" not in line:
            self._log(line)
        if line.startswith(("Collecting ", "Processing ")):
            count = sum(said.startswith(("Collecting ", "Processing ")) for said in self.said)
            self.job.progress(min(10 + 45 * count // _ABOUT_PACKAGES, 55), "Getting the packages")
        elif line.startswith("Installing collected") and len(self.said) > _ABOUT_PACKAGES // 2:
            self.job.progress(60, "Unpacking the packages")
