"""Make the README's picture of a report page. Usage: python scripts/make_report_picture.py

It needs pdftoppm and pdftotext, from Poppler.
"""

import subprocess
import tempfile
from pathlib import Path

from PIL import Image

import peakshed

ROOT = Path(__file__).resolve().parents[1]
OUTLET = "Town"


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        out, page = Path(scratch) / "results", Path(scratch) / "page"
        peakshed.run(ROOT / "sample_data" / "study.toml", out=out)
        peakshed.write_report(out, [OUTLET])
        text = subprocess.check_output(["pdftotext", out / "report.pdf", "-"], encoding="utf-8")
        first = str(text.partition(f"Outlet {OUTLET}")[0].count("\f") + 1)  # by its foot
        options = ["-png", "-r", "110", "-f", first, "-l", first, "-singlefile"]
        subprocess.run(["pdftoppm", *options, out / "report.pdf", page], check=True)
        path = ROOT / "docs" / "images" / "report_page.png"
        path.parent.mkdir(exist_ok=True)
        with Image.open(page.with_suffix(".png")) as picture:
            picture.quantize(256, Image.Quantize.FASTOCTREE).save(path, optimize=True)
    print(path)


if __name__ == "__main__":
    main()
