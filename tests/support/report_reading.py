"""Reading a report as a reviewer would: from the page, with none of Peakshed's code."""

import json
import math
import os
import re
import select
import shutil
import subprocess
from contextlib import contextmanager
from html.parser import HTMLParser

from tests.support import require

PEOPLE = {"designer": "Łukasz Żółć", "checker": "Иван Παπάς", "date": "3 March 2025"}
_TYPED = {"mfrac": "(({})/({}))", "msup": "{}^({})", "msqrt": "√({})", "mo": " {} "}


class Page(HTMLParser):
    """`tables` holds, for each table, its outlet, heading, sheet, headings and rows of text.

    Mathematics is read as one would type it into a calculator.
    """

    def __init__(self, path):
        super().__init__()
        self.tables, self.tags, self.links, self.figures, self.titles = [], set(), [], [], []
        self.text = self._text = self._heading = ""
        self._marks = {"sup": ("^(", ")"), "br": ("\n", ""), "small": ("\t", "")}
        self._math = []
        self.feed(path.read_text("utf-8").partition("</style>")[2])

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.tags.add(tag)
        if tag == "math" or self._math:
            self._math.append([])
            return
        if tag in ("h1", "h2", "h3", "td", "th", "figcaption"):
            self._text = ""
        elif tag == "table":
            about = {"outlet": self.titles[-1], "heading": self._heading}
            self.tables.append(about | {"sheet": attributes["data-sheet"], "rows": []})
        elif tag == "tr":
            self.tables[-1]["rows"].append([])
        elif tag == "a":
            self.links.append(attributes["href"])
        elif tag == "span" and not attributes:
            self._text += "\t"
        self._text += self._marks.get(tag, ("", ""))[0]

    def handle_endtag(self, tag):
        if self._math:
            parts = self._math.pop()
            tag = "" if parts in (["("], [")"]) else tag
            self.handle_data(_TYPED[tag].format(*parts) if tag in _TYPED else "".join(parts))
            return
        self._text += self._marks.get(tag, ("", ""))[1]
        if tag in ("td", "th"):
            self.tables[-1]["rows"][-1].append(self._text.strip())
        elif tag == "h1":
            self.titles.append(self._text)
        elif tag in ("h2", "h3"):
            self._heading = self._text.partition("\t")[0].strip()
        elif tag == "figcaption":
            self.figures.append((self.titles[-1], self._text))

    def handle_data(self, data):
        if self._math:
            self._math[-1].append(data.replace("\u2062", "×"))
            return
        self._text += data.replace("\xa0", " ")
        self.text += data.replace("\xa0", " ")

    def of(self, sheet, outlet=None):
        return [t for t in self.tables if t["sheet"] == sheet and outlet in (None, t["outlet"])]

    def rows(self, sheet, outlet=None):
        return [row for table in self.of(sheet, outlet) for row in table["rows"][1:]]


def number(text):
    return float(text.strip("()").replace(",", "").replace("−", "-"))


def calculate(printed):
    """What a calculator gives for a printed expression."""
    for sign, python in {"×": "*", "−": "-", "^": "**", "√": "sqrt"}.items():
        printed = printed.replace(sign, python)
    printed = printed.strip()
    functions = {"sqrt": math.sqrt, "log10": math.log10, "ln": math.log, "exp": math.exp}
    functions |= {"min": min, "max": max}
    assert set(re.findall(r"[A-Za-z]\w+", printed)) <= functions.keys(), printed
    return eval(printed, {"__builtins__": {}}, functions)  # noqa: S307


def rounds_to(value, printed):
    """Within half of the last printed figure. The zeros that end 1,260 are not figures."""
    digits = printed.strip("()").replace(",", "").lstrip("−")
    last = -len(digits.partition(".")[2]) if "." in digits else max(len(digits) - 3, 0)
    return abs(value - number(printed)) <= 0.500001 * 10.0**last


def pdf_pages(path, order="-layout"):
    require(shutil.which("pdftotext"), "pdftotext")
    text = subprocess.run(["pdftotext", order, path, "-"], capture_output=True, check=True)
    assert not text.stderr
    return text.stdout.decode().split("\f")[:-1]


class Browser:
    """Chromium's DevTools protocol, over a pair of pipes."""

    def __init__(self, commands, replies):
        self._commands, self._replies, self._unread = commands, replies, b""
        self._count, self._session, self.events = 0, {}, []
        target = self.ask("Target.createTarget", url="about:blank")
        self._session = self.ask("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Network", "Log", "Runtime"):
            self.ask(f"{domain}.enable")

    def ask(self, method, **parameters):
        self._count += 1
        message = {"id": self._count, "method": method, "params": parameters, **self._session}
        os.write(self._commands, json.dumps(message).encode() + b"\0")
        while (reply := self._next()).get("id") != self._count:
            pass
        return reply["result"]

    def open(self, path, width=1100):
        """Gives the addresses that the page asked for, and what it put on the console."""
        size = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
        self.ask("Emulation.setDeviceMetricsOverride", **size)
        self.events.clear()
        self.ask("Page.navigate", url=path.as_uri())
        while not any(event.get("method") == "Page.loadEventFired" for event in self.events):
            self._next()
        self.evaluate("new Promise(requestAnimationFrame)")

        def of(*methods):
            return [event["params"] for event in self.events if event.get("method") in methods]

        asked = [item["request"]["url"] for item in of("Network.requestWillBeSent")]
        said = of("Log.entryAdded", "Runtime.consoleAPICalled", "Runtime.exceptionThrown")
        return [url for url in asked if not url.startswith("data:")], said

    def evaluate(self, script):
        options = {"returnByValue": True, "awaitPromise": True}
        return self.ask("Runtime.evaluate", expression=script, **options)["result"].get("value")

    def _next(self):
        while b"\0" not in self._unread:
            assert select.select([self._replies], [], [], 120)[0], "Chromium does not answer"
            data = os.read(self._replies, 1 << 20)
            assert data, "Chromium has stopped"
            self._unread += data
        message, _, self._unread = self._unread.partition(b"\0")
        self.events.append(json.loads(message))
        return self.events[-1]


@contextmanager
def chromium(profile):
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    require(program and shutil.which("bash"), "Chromium")
    (its_commands, commands), (replies, its_replies) = os.pipe(), os.pipe()
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--remote-debugging-pipe"]
    flags += ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    # Chromium wants its pipes as descriptors 3 and 4.
    command = ["bash", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null', "bash", program, *flags]
    process = subprocess.Popen(
        [*command, f"--user-data-dir={profile}", "--no-proxy-server"],
        stdin=its_commands,
        stdout=its_replies,
        stderr=subprocess.DEVNULL,
    )
    os.close(its_commands)
    os.close(its_replies)
    try:
        yield Browser(commands, replies)
    finally:
        process.terminate()
        process.wait()
        os.close(commands)
        os.close(replies)
