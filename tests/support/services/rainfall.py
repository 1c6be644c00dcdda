"""NOAA Atlas 14.

Ann Arbor, Pittsburgh (without bounds) and the refusal outside coverage are recorded. Any other
place is made up: Nashville's export, with its depths times `scale`.
"""

import re

from tests.support.services.exchange import DATA, Reply, recorded
from tests.support.services.site import CENTRE, state_at

_RECORDED = {
    ("fe_text.csv", 42.2919, -83.7218): "all_depth_ann_arbor_2019.csv",
    ("fe_text_mean.csv", 40.6443, -79.9821): "mean_depth_pittsburgh_2026.csv",
}


def scale(site, lon, lat):
    """Depths are 1.3 times Nashville's at the site's centre, and rise 1 % in 0.01° westward."""
    return min(1.6, max(0.9, 1.3 * (1 + site.moved(*CENTRE)[0] - lon)))


def answer(services, request):
    folder, _, name = request.path.rpartition("/")
    if folder == "/cgi-bin/hdsc/new":
        return Reply(status=301, headers={"Location": request.url.replace("/hdsc/new/", "/new/")})
    if folder != "/cgi-bin/new" or name not in ("fe_text.csv", "fe_text_mean.csv"):
        return Reply("Not found", 404)
    query = request.query
    if [query.get(key) for key in ("data", "units", "series")] != ["depth", "english", "pds"]:
        return Reply("Ask for data=depth, units=english and series=pds", 400)
    lon, lat = float(query["lon"]), float(query["lat"])
    if recording := _RECORDED.get((name, lat, lon)):
        return recorded(f"atlas14/{recording}")
    if state_at(lon, lat) in (None, "OR", "WA"):
        return recorded("atlas14/outside_coverage_seattle.txt")
    text = (DATA / "atlas14" / "nashville_All_Depth_English_PDS.csv").read_text("utf-8")
    factor = scale(services.site, lon, lat)

    def scaled(row):
        depths = (float(depth) * factor for depth in row[2].split(","))
        return row[1] + ",".join(f"{depth:#.3g}" for depth in depths)

    text = re.sub(r"(?m)^(\d+-\w+:, )(.*)$", scaled, text)
    text = re.sub(r"(?m)^(Location name.*?|Station Name): .*$", r"\1: None", text)
    text = text.replace("36.1253", f"{lat:.4f}").replace("-86.6764", f"{lon:.4f}")
    text = text.replace("600 ft", "None None")
    if name == "fe_text_mean.csv":
        text = re.sub(r"(?s)PRECIPITATION FREQUENCY ESTIMATES AT UPPER.*(?=Date/time)", "", text)
    return Reply(text, kind="text/csv")
