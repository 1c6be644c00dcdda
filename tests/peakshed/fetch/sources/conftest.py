"""Running one source for made-up basins, with no delineation."""

from contextlib import closing

import pytest
import shapely

from hydrology_core.place.counties import locate
from peakshed.fetch.client import ServiceError
from peakshed.fetch.downloads import Downloads
from peakshed.fetch.sources.base import Site, SiteBasin
from peakshed.model.outlet import Outlet
from peakshed.model.study import Study
from peakshed.readers.citations import read_citation
from peakshed.readers.profiles import read_profile

COWEETA = shapely.box(-83.46, 35.04, -83.44, 35.06)


def around(lon, lat, degrees=0.004):
    return shapely.box(lon - degrees, lat - degrees, lon + degrees, lat + degrees)


def notes_of(path):
    return " ".join(map(str, read_citation(path.parent).messages()))


class Fetcher:
    def __init__(self, folder):
        self.store, self.addresses = folder / "store", folder / "addresses.toml"
        self.addresses.write_text("[limits]\nwait_s = 0\ntries = 2\n")

    def site(self, *polygons, profile="usgs", values=None, **settings):
        basins = []
        for polygon in polygons or [COWEETA]:
            place, outlet = locate(polygon.centroid.x, polygon.centroid.y), Outlet("A")
            outlet.give((values or {}) | ({"state": place.state} if place else {}))
            basins.append(
                SiteBasin(outlet, polygon.centroid, polygon, place.state if place else "")
            )
        study = Study(data_folder=self.store, addresses=self.addresses, **settings)
        return Site(study, read_profile(profile), basins)

    def get(self, source, *polygons, **options):
        site = self.site(*polygons, **options)
        assert source.wanted(site)
        downloads = Downloads(site.study)
        with closing(downloads.client):
            return source.fetch(site, downloads)

    def failure(self, source, *polygons, **options):
        """Give the message that the user sees, having checked that nothing was kept."""
        before = self.kept()
        with pytest.raises(ServiceError) as caught:
            self.get(source, *polygons, **options)
        assert self.kept() == before
        downloads = Downloads(self.site().study)
        said = str(downloads.failure("not_fetched", source.service, caught.value, source.setting))
        service = downloads.services[source.service]
        assert service.title in said
        assert service.by_hand in said
        return said

    def kept(self):
        files = self.store.rglob("*")
        return {file for file in files if file.is_file() and file.parent.name != ".locks"}


@pytest.fixture
def fetcher(services, tmp_path):
    return Fetcher(tmp_path)
