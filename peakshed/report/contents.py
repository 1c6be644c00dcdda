"""Which sections a report has, and in what order."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from peakshed.progress import Progress
from peakshed.report.blocks import Figure, Section
from peakshed.report.results import LAYERS, OutletResults, StudyResults
from peakshed.report.sections.outlets import appendix_section, outlet_section
from peakshed.report.sections.rainfall import rainfall_section
from peakshed.report.sections.record import record_section
from peakshed.report.sections.routing import routing_section
from peakshed.report.sections.scenarios import scenario_section
from peakshed.report.sections.summary import cover, cover_warnings, height_of_warnings, summary

if TYPE_CHECKING:
    from peakshed.report.figures.base_map import BaseMap
    from peakshed.report.figures.geography import Geography


class Contents:
    """The report of some outlets. With `index_only`, it has only its first and last pages."""

    def __init__(
        self, results: StudyResults, outlets: Sequence[OutletResults], index_only: bool
    ) -> None:
        self._results, self._outlets, self._index_only = results, outlets, index_only
        self._geography: Geography | None = None
        self._base: BaseMap | None = None
        self._overview: Figure | None = None
        self._warned = cover_warnings(results, outlets)
        if (crs := results.document["crs"]) and (layers := results.folder / LAYERS).is_file():
            # These need GIS libraries, which a study of typed basins never imports.
            from peakshed.report.figures import base_map, geography, maps

            units = results.document["settings"]["units"]
            self._geography = geography.Geography(layers, crs, units)
            self._base = base_map.BaseMap(results, self._geography)
            taken = height_of_warnings(self._warned)  # so that the seal stays on the cover
            self._overview = maps.overview_map(results, self._geography, self._base, outlets, taken)

    @property
    def base_clips(self) -> dict[str, Any]:
        return self._base.made if self._base else {}

    def sections(self, progress: Progress) -> Iterator[Section]:
        """Each section in turn. An outlet's is made only when it is wanted."""
        results, outlets = self._results, [] if self._index_only else self._outlets
        names = dict.fromkeys(name for outlet in outlets for name in outlet.scenarios)
        before = [*filter(None, [rainfall_section(results, outlets)])]
        scenarios = (scenario_section(*each, outlets, self._geography) for each in enumerate(names))
        after = [*filter(None, [*scenarios, routing_section(outlets)]), record_section(results)]
        chapters = [(section.anchor, section.title) for section in (*before, *after)]
        yield cover(results, self._outlets, self._warned, self._overview)
        yield summary(results, self._outlets, chapters * bool(outlets), self._index_only)
        yield from before
        for done, outlet in enumerate(outlets):
            progress(done / len(outlets), "Writing the report")
            yield outlet_section(outlet, self._geography, self._base)
        yield from after
        if results.settings["appendix"]:
            yield from filter(None, map(appendix_section, outlets))
