"""The built manual: whole, strict, and usable from a folder with no network."""

import html
import re
import shutil

import pytest

import hydrology_core
import peakshed
from hydrology_core.messages import FOLDERS, Declaration, declarations
from hydrology_core.model.calculation import every_method
from peakshed.model.columns import COLUMNS, OPTIONAL
from peakshed.model.columns.tables import TABLES
from peakshed.model.settings.catalogue import catalogue
from peakshed.model.study import Study
from scripts.build_docs import build
from scripts.reference_pages import readable
from tests.support import ROOT
from tests.support.report_reading import chromium

SHOWN_CODES = [code for code, it in declarations(*FOLDERS).items() if it.severity != "clause"]


def code_on(page):
    spans = re.findall(r"<code.*?</code>", page.read_text("utf-8"), re.S)
    return {html.unescape(re.sub("<.*?>", "", span)) for span in spans}


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("settings", set(Study.model_fields) - {"format_version"}),
        ("columns", {*COLUMNS, *OPTIONAL, *(name for table in TABLES.values() for name in table)}),
        ("methods", set(every_method())),
        ("messages", set(SHOWN_CODES)),
        ("commands", {f"--{name.replace('_', '-')}" for name in catalogue()}),
    ],
)
def test_the_reference_has_all_that_is_declared(site, page, names):
    assert names and names - code_on(site / f"reference/{page}.html") == set()


def test_the_study_files_page_has_the_one_setting_with_no_flag(site):
    assert "format_version" in code_on(site / "formats/study.html")


@pytest.mark.parametrize("package", [peakshed, hydrology_core])
def test_the_reference_has_every_public_name(site, package):
    page = site / f"reference/{package.__name__}.html"
    named = {*re.findall(r'id="([\w.]+)"', page.read_text("utf-8")), *code_on(page)}
    assert {f"{package.__name__}.{name}" for name in package.__all__} - named == set()


def test_a_template_is_shown_in_plain_words():
    template = "{count} cell{count:s} of {area_ac:3}. Give {tc_min:give}, or {z_units:setting}."
    assert readable(Declaration("warning", "Terrain", template)) == (
        r"Terrain: <i>\[count\]</i> cell(s) of <i>\[drainage area\]</i>. "
        "Give time of concentration (`tc_min`), or “The DEM's elevation unit” (`z_units`)."
    )


@pytest.mark.parametrize(
    ("text", "stray", "complaint"),
    [
        ("[Itself](page.md#title)", False, ""),
        ("[Gone](gone.md)", False, "gone"),
        ("[Gone](page.md#no-such-part)", False, "no-such-part"),
        ("![Gone](gone.png)", False, "gone.png"),
        ("", True, "stray.md"),
    ],
)
def test_a_broken_link_or_an_unlisted_page_fails_the_build(tmp_path, capfd, text, stray, complaint):
    docs = tmp_path / "docs"
    docs.mkdir()
    for name in ("conf.py", "site.css"):
        shutil.copy(ROOT / "docs" / name, docs)
    (docs / "index.md").write_text("# Home\n\n## Pages\n\n- [Page](page.md)\n")
    (docs / "page.md").write_text(f"# Title\n\n{text}\n")
    if stray:
        (docs / "stray.md").write_text("# Stray\n")
    assert bool(build(docs, {}, tmp_path / "site")) == bool(complaint)
    assert complaint in capfd.readouterr().err


def test_chromium_shows_every_page_with_no_network_and_no_error(site, tmp_path):
    with chromium(tmp_path / "profile") as browser:
        for page in sorted(site.rglob("*.html")):
            asked, said = browser.open(page, width=1400)
            assert asked and [url for url in asked if not url.startswith(site.as_uri())] == []
            assert said == [], page.name


def test_search_works_from_the_folder(site, tmp_path):
    found = """new Promise(done => {
        Search.performSearch('freeboard');
        setInterval(() => Search.title.innerText.includes('Results')
            && done([...document.querySelectorAll('ul.search a')].map(a => a.pathname)), 50);
    })"""
    with chromium(tmp_path / "profile") as browser:
        browser.open(site / "search.html")
        assert any(path.endswith("guides/pond.html") for path in browser.evaluate(found))


def test_the_readmes_links_lead_to_files():
    text = (ROOT / "README.md").read_text("utf-8")
    links = re.findall(r'(?:\]\(|src=")([^)"#]+)', text)
    assert links and [link for link in links if not (ROOT / link).exists()] == []
