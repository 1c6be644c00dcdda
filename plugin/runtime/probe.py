"""Prints what the Python that runs this file is, as a line of JSON. It may be an old one."""

import json
import platform
import sys
import sysconfig


def main() -> None:
    try:
        import ssl

        tls = ssl.OPENSSL_VERSION
    except ImportError:
        tls = ""
    # Under emulation, Windows names the computer's chip, and not the program's.
    chip = sysconfig.get_platform()[4:] if sys.platform == "win32" else platform.machine()
    chip = {"amd64": "x64", "x86_64": "x64", "aarch64": "arm64"}.get(chip, chip)
    system = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
    facts = {
        "release": ".".join(map(str, sys.version_info[:2])),
        "platform": system + "-" + (chip if sys.maxsize > 2**32 else "32-bit"),
        "tls": tls,
        "base": getattr(sys, "_base_executable", sys.executable),
        "places": [sys.prefix, *map(sysconfig.get_path, ("scripts", "purelib", "platlib"))],
    }
    print(json.dumps(facts))


if __name__ == "__main__":
    main()
