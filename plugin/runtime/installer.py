"""Installing the engine's packages into a private environment in the QGIS profile."""

from __future__ import annotations

import json
import shutil
import sys
import uuid
from pathlib import Path
from typing import Any, Callable, Iterator

from ..errors import CancelledError, PluginError
from ..paths import ENGINE_FOLDER, PINNED, private_folder
from . import packages, pythons
from .interpreter import note_installed, python_of
from .jobs import Job
from .runner import Runner

_PROBE = Path(__file__).with_name("probe.py")
# Not all wheels exist for Windows on ARM, which runs x64 programs.
_DOWNLOADED = "cpython-3.12-windows-x86_64-none" if sys.platform == "win32" else "cpython-3.12"
_NEEDED_BYTES = 2 * 10**9
_INSTALL = ("install", "--only-binary=:all:", "--no-deps", "--retries=2", "--no-user")
# OSGeo4W keeps OpenSSL in bin, where only its own site-packages looks. That folder is open for this
# import alone, since it also holds another GDAL.
_LEND_SSL = "import os; _bin = os.add_dll_directory({!a}); import _ssl, _hashlib; _bin.close()\n"


class _UnfitError(Exception):
    """Why one Python will not do. The next may."""


class Installer:
    """Made on the main thread, and called off it. An earlier install stays until this one works."""

    def __init__(self, named_python: str, log: Callable[[str], None], bundle: str = "") -> None:
        self._named, self._bundle = named_python, bundle
        self._folder = private_folder()
        self._wheels = self._folder / "wheels"
        self._runner = Runner(self._folder, log)
        self._served = packages.served()

    def __call__(self, job: Job) -> None:
        self._runner.job = job
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            if shutil.disk_usage(self._folder).free < _NEEDED_BYTES:
                raise PluginError(f"{self._folder}: the install needs 2 GB. Free some space.")
            if self._bundle:
                self._runner.step(1, "Opening the bundle")
                self._served = packages.unpack_bundle(Path(self._bundle), self._wheels)
            environment = self._install_on_any()
        except OSError as error:
            raise PluginError(f"{self._folder}: cannot be written ({error.strerror}).") from None
        finally:
            shutil.rmtree(self._wheels, ignore_errors=True)
        for earlier in set(self._folder.glob("env-*")) - {environment}:
            shutil.rmtree(earlier, ignore_errors=True)
        self._runner.step(100, f"Installed in {environment}")

    def _install_on_any(self) -> Path:
        reasons: list[str] = []
        for base in [self._named] if self._named else self._bases(reasons):
            environment = self._folder / f"env-{uuid.uuid4().hex[:8]}"
            try:
                self._install(base, environment)
                return environment
            except BaseException as error:
                shutil.rmtree(environment, ignore_errors=True)
                if not isinstance(error, _UnfitError):
                    raise
                reasons.append(f"{base}: {error}")
                self._runner.step(2, f"{base} {error}".rstrip("."))
        if self._named:
            raise PluginError(f"{reasons[0]} Choose another Python, or leave the box empty.")
        if self._bundle:
            raise PluginError(
                f"{self._bundle}: no Python here could install it.\n" + "\n".join(reasons) + "\n"
                "Get a bundle that is made for this computer and one of its Pythons, or install "
                "a Python that this bundle is for."
            )
        raise PluginError(
            "No Python here could run the engine, and no other could be downloaded. Install Python "
            "3.12 from python.org (on Debian or Ubuntu: sudo apt install python3-venv), and try "
            "again.\n" + "\n".join(reasons)
        )

    def _bases(self, reasons: list[str]) -> Iterator[str]:
        """The Pythons on this computer, and last one that uv downloads."""
        found = pythons.candidates()
        yield from found
        if not self._bundle:
            try:
                self._download_python(found)
            except CancelledError:
                raise
            except PluginError as error:
                reasons.append(f"Downloading a Python: {error}")
        yield from pythons.downloaded(self._folder / "python")

    def _download_python(self, found: list[str]) -> None:
        runner, folder = self._runner, self._folder / "uv"
        runner.step(4, "No Python here will do, so uv will download one")
        fetch = ("-m", "pip", *_INSTALL, "--upgrade", "--target", folder, "-r", PINNED / "uv.txt")
        for python in found:  # even an old Python's pip can fetch it
            if pythons.find_uv(folder) or runner.download(python, *fetch):
                break
        if uv := pythons.find_uv(folder):
            runner.download(uv, "python", "install", _DOWNLOADED)

    def _install(self, base: str, environment: Path) -> None:
        runner, python = self._runner, python_of(environment)
        runner.step(3, f"Trying {base}")
        self._probe(base)
        facts = self._make(base, environment)
        pip: list[str | Path] = [python, "-m", "pip"]
        if not runner.run(python, "-m", "ensurepip"):  # Debian packs it apart
            pip = [base, "-m", "pip", "--python", python]
            if not runner.run(*pip, "--version"):
                raise _UnfitError("has no pip.")
        runner.step(10, "Getting the packages")
        source = ("--no-index", "--find-links", self._wheels.as_uri()) if self._bundle else ()
        pins = PINNED / f"{facts['platform']}.txt"
        # Here, whatever a pip.ini says.
        place = ("--prefix", environment, "--target=", "--no-warn-script-location")
        if not runner.download(*pip, *_INSTALL, *place, *source, "-r", pins):
            raise _UnfitError("could not install the packages. The log says why.")
        runner.step(80, "Running the sample study, which also compiles the engine")
        if not runner.run(python, ENGINE_FOLDER, "doctor"):
            raise _UnfitError("could not run the sample study. The log says why.")
        note_installed(environment, facts["platform"], facts["release"], Path(facts["base"]))

    def _make(self, base: str, environment: Path) -> dict[str, Any]:
        """Make the empty environment, and prove that its Python would write only there."""
        if not self._runner.run(base, "-m", "venv", "--without-pip", environment):
            raise _UnfitError("cannot make an environment.")
        facts = self._probe(python_of(environment))
        for place in map(Path, facts["places"]):
            if environment.resolve() not in (place.resolve(), *place.resolve().parents):
                raise _UnfitError(f"makes an environment that would install into {place}.")
        if not facts["tls"]:
            for folder in Path(facts["base"]).parents:
                if any(folder.glob("bin/libssl*.dll")):
                    lend = _LEND_SSL.format(str(folder / "bin"))
                    Path(facts["places"][-1], "openssl.pth").write_text(lend, encoding="ascii")
                    facts = self._probe(python_of(environment))
                    break
        if not (facts["tls"] or self._bundle):
            raise _UnfitError("cannot import ssl, which downloads need.")
        return facts

    def _probe(self, python: str | Path) -> dict[str, Any]:
        """What a Python is, if all the wheels exist for it."""
        self._runner.run(python, _PROBE)
        answers = [line for line in self._runner.said if line.startswith('{"release"')]
        if not answers:
            raise _UnfitError("is not a 64-bit Python 3.11 or later that starts.")
        facts = json.loads(answers[-1])
        platform, release = facts["platform"], facts["release"]
        has = "the bundle is" if self._bundle else "the packages are"
        if platform not in self._served:
            raise _UnfitError(
                f"is for {platform}, and {has} for {', '.join(sorted(self._served))}."
            )
        if release not in self._served[platform]:
            releases = ", ".join(self._served[platform])
            raise _UnfitError(f"is Python {release}, and {has} for {releases}.")
        return facts
