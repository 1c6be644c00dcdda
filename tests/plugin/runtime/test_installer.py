"""The installer in real QGIS, under the conditions of Windows, macOS and offices, recreated."""

import shutil
import socket
import subprocess
import sys
import sysconfig
import tarfile
import zipfile
from pathlib import Path

import pytest

from scripts.qgis_launch import build_zip
from tests.plugin.runtime.office import LOGIN, PINS, PYTHON, Office, share_pip
from tests.support import ROOT, require

PLATFORM = "linux-arm64" if "aarch64" in sysconfig.get_platform() else "linux-x64"


@pytest.fixture(scope="module")
def plugin_zip(tmp_path_factory):
    require(shutil.which("qgis") and "linux" in sysconfig.get_platform(), "QGIS on Linux")
    return build_zip(tmp_path_factory.mktemp("zip"))


@pytest.fixture(scope="module")
def shared_pip(plugin_zip):
    return share_pip(plugin_zip.with_name("with pip"))


@pytest.fixture
def office(tmp_path, plugin_zip, shared_pip):
    made = Office(tmp_path / "J. Doé", plugin_zip, shared_pip)
    yield made
    for server in made.servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def closed_port():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        yield closed.getsockname()[1]


@pytest.fixture
def qgis_own(office):
    """Stands for QGIS's own Python, which nothing may be installed into."""
    folder = office.folder / "OSGeo4W/apps/Python"
    subprocess.run([PYTHON, "-m", "venv", "--without-pip", folder], check=True)
    return folder / "bin/python"


def assert_installed(office, seen):
    assert not seen.error, f"{seen.error}\n{seen.log}"
    assert office.markers() == ["env"] and len(office.environments()) == 1


def test_qgis_s_variables_do_not_reach_the_install(office, qgis_own):
    own = qgis_own.parents[3]
    office.variables |= {
        "PYTHONEXECUTABLE": qgis_own,
        "OSGEO4W_ROOT": own,
        "PATH": f"{own}/bin:/usr/bin:/bin",
        "SSL_CERT_FILE": own / "bin/curl-ca-bundle.crt",
        "A_VARIABLE_OF_A_LATER_QGIS": "1",
    }
    seen = office.install([office.python("python", 'env > "$HOME/variables"')])
    assert_installed(office, seen)
    assert list(qgis_own.parents[1].glob("lib/*/site-packages/*")) == []
    variables = (office.folder / "variables").read_text()
    assert f"PATH={own}/bin:" in variables  # its Python needs the C runtime there
    assert variables.count("OSGeo4W") == 1 and "LATER_QGIS" not in variables


@pytest.mark.parametrize("setting", ["target = {}", "prefix = {}\nuser = true"])
def test_pip_s_own_settings_cannot_send_the_packages_elsewhere(office, setting):
    (file := office.folder / "pip.ini").write_text(f"[install]\n{setting.format(office.folder)}")
    office.variables["PIP_CONFIG_FILE"] = file
    assert_installed(office, office.install())


def test_nothing_is_installed_by_a_python_that_is_not_inside_the_private_folder(office, qgis_own):
    launcher = office.script("launcher", f'exec "{qgis_own}" "$@"')
    stray = office.python("python", f'ln -sf "{launcher}" "$made/bin/python"')
    seen = office.install(named=stray)
    assert "would install into" in seen.error and "OSGeo4W" in seen.error
    assert list(qgis_own.parents[1].glob("lib/*/site-packages/*")) == office.environments() == []


# As OSGeo4W's Python does in an environment, it finds OpenSSL only once told of its folder.
NO_SSL = (
    "import os, sys, types; sys.modules['_ssl'] = None; "
    "sys._base_executable = os.environ['HOME'] + '/OSGeo4W/apps/Python/python.exe'; "
    "os.add_dll_directory = lambda folder, m=sys.modules, t=types: "
    "[folder.endswith('OSGeo4W/bin') and m.pop('_ssl', 0), t.SimpleNamespace(close=int)][1]"
)


@pytest.mark.parametrize("has_dll", [True, False])
def test_an_environment_gets_osgeo4w_s_openssl_or_is_passed_over(office, has_dll):
    if has_dll:
        office.script("OSGeo4W/bin/libssl-3-x64.dll", "")
    seen = office.install([office.python_with("python", NO_SSL), office.usual])
    assert_installed(office, seen)
    assert ("cannot import ssl" in seen.log) != has_dll
    subprocess.run([seen.python, "-c", "import ssl"], env={"HOME": office.folder}, check=True)


def test_an_install_must_run_a_whole_study_and_write_every_file(office):
    (office.engine / "__main__.py").write_text(office.real_engine)
    shutil.rmtree(office.engine / "gis")
    (office.engine / "gis").symlink_to(ROOT / "gis")  # compiled there already
    # This environment's own packages, but with nothing to make a PDF with.
    office.add_wheel(1, {"real.pth": sysconfig.get_path("purelib"), "typst/__init__.py": ""})
    seen = office.install([office.python("python", base=sys.executable)])
    assert "could not run the sample study" in seen.error and office.environments() == []
    assert "ok      GeoPackage" in seen.log and "FAILED  Report" in seen.log


def test_each_python_that_fails_passes_to_the_next_and_last_to_a_download(office):
    (office.folder / "online").touch()
    unfit = {
        "cannot make an environment": office.python("QGIS.app/Contents/MacOS/python", "exit 1"),
        "is not a 64-bit Python": office.python("hollow", 'ln -sf /bin/false "$made/bin/python"'),
        "is Python 3.99": office.python_with("new", "import sys; sys.version_info = (3, 99)"),
        "is for linux-sparc": office.python_with(
            "other", "import platform; platform.machine = lambda: 'sparc'"
        ),
        "could not run the sample": office.python_with(
            "blocked", "import sys; sys.modules['marker'] = None"
        ),
    }
    seen = office.install([*unfit.values(), office.folder / "missing"])
    assert_installed(office, seen)
    for reason, python in unfit.items():
        assert f"{python} {reason}" in seen.log
    assert (office.folder / "uv.log").read_text() == "python install cpython-3.12\n"


def test_when_none_will_do_each_reason_is_given_and_the_earlier_install_stays(office):
    earlier = office.install().python
    wrapper = office.python("QGIS.app/Contents/MacOS/python", "exit 1")
    seen = office.install([wrapper])
    assert f"{wrapper}: cannot make an environment" in seen.error
    assert "Downloading a Python: The download failed" in seen.error and "python.org" in seen.error
    assert seen.python == earlier and office.markers() == ["env"]


def test_a_python_without_ensurepip_lends_its_own_pip(office, shared_pip):
    line, base = "import sys; sys.modules['ensurepip'] = None", shared_pip.parent / "bin/python"
    seen = office.install([office.python_with("python", line, base)])
    assert_installed(office, seen)
    assert "-m pip --python" in seen.log


@pytest.mark.parametrize("kind", ["typed", "stored", "qgis4", "wrong"])
def test_qgis_s_proxy_and_its_login_are_used(office, closed_port, kind):
    port = office.serve(LOGIN)
    scheme = "https" if kind == "wrong" else "http"
    office.variables["PIP_INDEX_URL"] = f"{scheme}://127.0.0.1:{closed_port}"
    values = {"Enabled": True, "Type": "HttpProxy", "Host": "127.0.0.1", "Port": str(port)}
    if kind != "stored":
        values |= {"User": LOGIN[0], "Password": LOGIN[1] + "x" * (kind == "wrong")}
    old = {f"proxy/proxy{name}": value for name, value in values.items()}
    new = {f"proxy/proxy-{name.lower()}": value for name, value in values.items()}
    given = {
        "stored": {"settings": old | new, "stored_login": LOGIN},
        "qgis4": {"settings": new, "qgis4_proxy": ["127.0.0.1", port, *LOGIN]},
    }
    seen = office.install(**given.get(kind, {"settings": old | new}))
    assert "w%2Frd" not in seen.log and "w/rd" not in seen.log
    if kind == "wrong":
        assert "The proxy refused the login" in seen.error
    else:
        assert_installed(office, seen)


@pytest.mark.parametrize("is_trusted", [True, False])
def test_a_certificate_is_accepted_only_if_qgis_trusts_it(office, is_trusted):
    files = office.folder / "office.pem", office.folder / "office.key"
    command = "openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=Office -addext"
    names = ["subjectAltName=DNS:localhost", "-out", files[0], "-keyout", files[1]]
    subprocess.run([*command.split(), *names], check=True, capture_output=True)
    office.variables["PIP_INDEX_URL"] = f"https://localhost:{office.serve(certificate=files)}"
    seen = office.install(**{"authority": files[0].read_text()} if is_trusted else {})
    if is_trusted:
        assert_installed(office, seen)
    else:
        assert "certificate was refused" in seen.error and office.environments() == []


@pytest.mark.parametrize("change", ["removed", "replaced", "new pins"])
def test_an_upgrade_that_strands_the_engine_is_noticed(office, change):
    (base := office.folder / "QGIS 3.34/python").parent.mkdir()
    shutil.copy(PYTHON, base)
    python = Path(office.install([office.python("python", base=base)]).python)
    assert office.install(None).python == str(python)
    if change == "removed":  # on Windows the environment has a launcher of its own
        python.unlink()
        shutil.copy(base, python)
        shutil.rmtree(base.parent)
    elif change == "replaced":  # on Linux, python3 becomes a link to the next release
        base.symlink_to(base.rename(base.with_name("python3.99")))
    else:
        office.pin(PINS.replace("==1", "==2"))
    seen = office.install(None)
    assert not seen.python and "must be installed again" in seen.error
    assert ("QGIS is upgraded" in seen.error) == (change != "new pins")


def test_the_pinned_release_is_installed_and_never_built_from_source(office):
    office.add_wheel(2)
    python = office.install().python
    subprocess.run([python, "-c", "import marker; assert marker.version == 1"], check=True)
    for wheel in office.wheels.glob("*.whl"):
        wheel.unlink()
    (setup := office.folder / "setup.py").write_text("")
    with tarfile.open(office.wheels / "marker-1.tar.gz", "w:gz") as source:
        source.add(setup, "marker-1/setup.py")
    office.list_files()
    seen = office.install()
    assert "could not install the packages" in seen.error and "marker-1.tar.gz" not in seen.log


def bundle_of(office, name=f"{PLATFORM}.txt", pins=PINS):
    with zipfile.ZipFile(path := office.folder / "wheels.zip", "w") as bundle:
        bundle.writestr(name, pins)
        for wheel in office.wheels.glob("*.whl"):
            bundle.write(wheel, wheel.name)
    return path


def test_a_bundle_installs_with_no_network(office, closed_port):
    office.variables["PIP_INDEX_URL"] = f"http://127.0.0.1:{closed_port}"
    assert_installed(office, office.install(bundle=bundle_of(office)))
    assert not list(office.folder.rglob("peakshed/wheels"))


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ({"name": "windows-x64.txt"}, "the bundle is for windows-x64"),
        ({"pins": "# Python 3.9\nmarker==1"}, "the bundle is for 3.9"),
        ({"pins": PINS.replace("==1", "==0")}, "wheels.zip: is for another release"),
        ({"name": "metadata.txt"}, "wheels.zip: is not a bundle of Peakshed's packages. Choose"),
        (None, "wheels.zip: cannot be opened"),
    ],
)
def test_a_wrong_bundle_is_refused_and_nothing_is_downloaded(office, contents, message):
    bundle = bundle_of(office, **contents or {})
    if contents is None:
        bundle.write_bytes(bundle.read_bytes()[:30])
    error = office.install(bundle=bundle).error
    assert error.startswith(f"{bundle}: ") and message in error and "python.org" not in error
    assert office.environments() == [] and not (office.folder / "uv.log").exists()
