"""The tests' own set-up refuses to fetch from anywhere but this computer."""

import os
import socket
import subprocess
import sys

import pytest
import requests

from peakshed import InputError
from peakshed.fetch.addresses import read_addresses
from peakshed.fetch.client import Client, mirrored


@pytest.fixture
def attempts(monkeypatch):
    """Stands in for every way out, so that a broken guard would still send nothing."""
    made = []

    def refuse(*args, **_):
        made.append(args)
        raise AssertionError("a request was attempted")

    monkeypatch.setattr(requests.Session, "request", refuse)
    for name in ("getaddrinfo", "gethostbyname", "create_connection", "socket"):
        monkeypatch.setattr(socket, name, refuse)
    return made


@pytest.mark.parametrize(
    "mirror",
    ["", "http://mirror.invalid", "http://127.0.0.1.invalid", "http://localhost@a.invalid"],
)
def test_without_a_loopback_mirror_nothing_is_attempted(monkeypatch, attempts, mirror):
    monkeypatch.setenv("PEAKSHED_MIRROR", mirror)
    with pytest.raises(InputError, match="Nothing is fetched"):
        Client(read_addresses().limits).request("https://service.invalid/data", print)
    assert attempts == []


def test_a_child_process_is_guarded_too():
    code = "from peakshed.fetch.client import mirrored; mirrored('https://service.invalid/')"
    unset = {name: value for name, value in os.environ.items() if name != "PEAKSHED_MIRROR"}
    done = subprocess.run([sys.executable, "-c", code], env=unset, capture_output=True, text=True)
    assert "Nothing is fetched" in done.stderr


def test_the_mirror_takes_every_service(monkeypatch):
    monkeypatch.setenv("PEAKSHED_MIRROR", "http://127.0.0.1:8000/")
    for service in read_addresses().services.values():
        expected = service.url.replace("https://", "http://127.0.0.1:8000/") + "/a?b=1"
        assert mirrored(f"{service.url}/a?b=1") == expected


def test_a_mirror_that_is_no_address_is_refused(monkeypatch):
    monkeypatch.setenv("PEAKSHED_MIRROR", "127.0.0.1:8000")
    with pytest.raises(InputError, match="not an address"):
        mirrored("https://service.invalid/")
