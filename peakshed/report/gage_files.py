"""Writing the report of a gage's record alone."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from peakshed.model.columns import Units
from peakshed.model.gages import GageEntry
from peakshed.version import __version__

FILES = HTML, PDF = "frequency.html", "frequency.pdf"


def write_gage_report(
    gage: GageEntry, units: Units, warnings: Sequence[str], notes: Sequence[str], folder: Path
) -> None:
    from peakshed.report.blocks import Margins
    from peakshed.report.quantities import ReportUnits
    from peakshed.report.render.html import Pages
    from peakshed.report.render.pdf import Pdf
    from peakshed.report.sections.gages import gage_section

    section = gage_section(gage, ReportUnits(units), warnings, notes)
    margins = Margins(section.title, date.today().isoformat(), f"Peakshed {__version__}")
    pages, pdf = Pages(margins, {}), Pdf(folder / PDF, margins)
    pages.write(folder / HTML, [pages.section(section)], [])
    pdf.add(section)
    pdf.close()
