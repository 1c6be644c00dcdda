"""QGIS's proxy and certificates, as pip, uv and the engine take them. Use the main thread."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote, urlsplit
from zlib import crc32

from qgis.core import QgsApplication, QgsNetworkAccessManager, QgsProcessingUtils
from qgis.PyQt.QtNetwork import QNetworkProxy

CERTIFICATE_VARIABLES = ("PIP_CERT", "SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")


def proxy_variables() -> dict[str, str]:
    """The HTTP proxy that QGIS uses, unless the environment names one.

    QGIS is asked, and not its settings, whose keys differ by release and may hold no login.
    """
    manager, kinds = QgsNetworkAccessManager.instance(), QNetworkProxy.ProxyType
    proxy = manager.fallbackProxy()
    host, user = proxy.hostName().split("://")[-1].strip(" /"), proxy.user()
    given = {name.upper(): value for name, value in os.environ.items()}
    is_http = proxy.type() in (kinds.HttpProxy, kinds.HttpCachingProxy)
    if not (is_http and host) or given.get("HTTPS_PROXY"):
        return {}
    login = f"{quote(user, safe='')}:{quote(proxy.password(), safe='')}@" if user else ""
    address = f"http://{login}{host}" + (f":{proxy.port()}" if proxy.port() else "")
    direct = [given.get("NO_PROXY")]
    for url in (*manager.noProxyList(), *manager.excludeList()):
        with suppress(ValueError):
            direct.append(urlsplit(url).hostname)
    variables = {"HTTP_PROXY": address, "HTTPS_PROXY": address}
    return {**variables, "NO_PROXY": ",".join(filter(None, direct))}


def trusted_certificates() -> bytes:
    """The system's store, the authorities added in QGIS, and any file that a variable names."""
    found = [bytes(QgsApplication.authManager().trustedCaCertsPemText())]
    for name in CERTIFICATE_VARIABLES:
        with suppress(KeyError, OSError):
            found.append(Path(os.environ[name]).read_bytes())
    return b"\n".join(dict.fromkeys(found))


def download_variables() -> dict[str, str]:
    """What the engine needs to reach a service as QGIS would."""
    variables = proxy_variables()
    if certificates := trusted_certificates().strip():
        # A file for each content, since an engine may be reading an earlier one.
        file = Path(QgsProcessingUtils.tempFolder(), f"peakshed-{crc32(certificates):x}.pem")
        with suppress(OSError):
            if not file.exists():
                file.write_bytes(certificates + b"\n")
            variables["REQUESTS_CA_BUNDLE"] = str(file)
    return variables
