"""Runs the installer in QGIS's own Python, as office.py arranges, and prints what came of it."""

import json
import os
import sys
from pathlib import Path


def arrange_qgis(core, given):
    from qgis.PyQt.QtNetwork import QNetworkProxy, QSslCertificate

    settings, logins = core.QgsSettings(), core.QgsApplication.authManager()
    for key, value in given.get("settings", {}).items():
        settings.setValue(key, value)
    if "stored_login" in given:
        logins.setPasswordHelperEnabled(False)
        assert logins.setMasterPassword("master", True)
        login = core.QgsAuthMethodConfig("Basic")
        login.setName("proxy")
        login.setConfigMap(dict(zip(("username", "password"), given["stored_login"])))  # noqa: B905
        assert logins.storeAuthenticationConfig(login)[0]
        settings.setValue("proxy/authcfg", login.id())
    if "authority" in given:
        assert logins.storeCertAuthority(QSslCertificate(given["authority"].encode()))
        logins.rebuildCaCertsCache()
        logins.rebuildTrustedCaCertsCache()
    network = core.QgsNetworkAccessManager.instance()
    network.setupDefaultProxyAndCache()
    if "qgis4_proxy" in given:  # what QGIS 4 makes of its own keys
        proxy = QNetworkProxy(QNetworkProxy.ProxyType.HttpProxy, *given["qgis4_proxy"])
        network.setFallbackProxyAndExcludes(proxy, [], [])


def main(plugins, given):
    from qgis import core

    application = core.QgsApplication([], False)
    application.initQgis()
    arrange_qgis(core, given)
    os.environ.update(given.get("variables", {}))
    sys.path.insert(0, plugins)
    from peakshed.runtime import installer, interpreter, jobs, pythons

    from peakshed.errors import PluginError

    pythons.candidates = lambda: given["pythons"]
    log, error = [], ""
    try:
        if given["pythons"] is not None:
            bundle = [given["bundle"]] if "bundle" in given else []
            install = installer.Installer(given.get("named", ""), log.append, *bundle)
            install(jobs.Job("install", install, print, print))
        interpreter.engine_python()
    except PluginError as refusal:
        error = str(refusal)
    seen = {"python": interpreter.find_python(), "error": error, "log": "\n".join(log)}
    Path(plugins, "seen.json").write_text(json.dumps(seen))
    os._exit(0)


if __name__ == "__main__":
    main(sys.argv[1], json.loads(sys.argv[2]))
