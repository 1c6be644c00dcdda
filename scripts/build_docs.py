"""Build the manual as a site that works offline. Usage: python scripts/build_docs.py --out DIR

Any warning fails the build: a broken link or anchor, or a page that docs/index.md does not list.
"""

import argparse
import re
import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

ROOT = Path(__file__).resolve().parents[1]


def navigation(index: str) -> str:
    """Make Sphinx's table of contents from the lists of links on the home page."""
    trees = []
    for section in index.split("\n## ")[1:]:
        links = re.findall(r"^- \[(.+?)\]\((.+?)\.md\)", section, re.M)
        entries = "".join(f"{title} <{page}>\n" for title, page in links)
        caption = section.partition("\n")[0]
        trees.append(f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}```\n")
    return "".join(trees)


def build(docs: Path, generated: dict[str, str], out: Path) -> int:
    """Build a copy of `docs`, with the generated pages added, and give Sphinx's exit status."""
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(shutil.copytree(docs, Path(scratch, "source")))
        (source / "reference").mkdir()
        for name, text in generated.items():
            (source / "reference" / f"{name}.md").write_text(text, encoding="utf-8")
        index = (source / "index.md").read_text(encoding="utf-8")
        (source / "index.md").write_text(index + navigation(index), encoding="utf-8")
        options = ["--fail-on-warning", "--quiet", "--doctree-dir", str(Path(scratch, "trees"))]
        return build_main([*options, str(source), str(out)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "build" / "site")
    out = parser.parse_args().out
    sys.path.insert(0, str(ROOT))  # this checkout, and not a Peakshed that is installed
    from reference_pages import pages
    from state_pages import states_page

    changelog = (ROOT / "CHANGELOG.md").read_text(encoding="utf-8").replace("](docs/", "](../")
    if build(ROOT / "docs", pages() | {"changelog": changelog, "states": states_page()}, out):
        sys.exit("The manual has faults: see above.")
    print(out / "index.html")


if __name__ == "__main__":
    main()
