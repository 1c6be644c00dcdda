"""One made-up gage, in each form that its files may take."""

import csv
import io
import json

PEAKS = [1250, 800, 2500, 400, 1000, 2000, 500, 1600, 625, 3200, 312.5, 1000]
"""Their logarithms are symmetric about 3, so the skew is 0 and the median 1,000 cfs."""
RECORD = dict(enumerate(PEAKS, 1990))
PLAIN = "water_year,peak_cfs\n" + "".join(f"{year},{peak}\n" for year, peak in RECORD.items())
THRESHOLDS = "first_year,last_year,threshold_cfs\n1900,1989,6000\n"
PSF = """I ASCI C:\\Work\\GAGE.TXT
O File gage.prt
Station 03431000
     Analyze EMA
     PCPT_Thresh 1900 2001 0 1E+20 Default
     PCPT_Thresh 1900 1989 6000 1E+20 The town's flood marks
     Interval 1927 7000 9000
     SkewOpt Weighted
     GenSkew -0.2
     SkewSE 0.4
     LOType MGBT
"""


def rdb(*extra, codes=None):
    rows = [(f"{y}-03-01", q, (codes or {}).get(y, ""), "") for y, q in RECORD.items()]
    lines = ["\t".join(map(str, ("USGS", "03431000", *row))) for row in [*extra, *rows]]
    head = "agency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd\tyear_last_pk\n5s\t15s\t10d\t8s\t33s\t4s"
    return "\n".join(["#  USGS 03431000 MADE-UP CREEK, TN", "#", head, *lines])


def watstore(site="03431000", place="3606000864800"):
    peaks = [f"3{site:15}{year - 1}11  {peak:7}2" for year, peak in RECORD.items()]
    return "\r\n".join([f"H{site:15}{place:32}{'12.5':7}{'11.0':7}", *peaks, ""])


def item(year, value, qualifier=None, **other):
    """The properties of a peak of Water Data. It falls in November, in the calendar year before."""
    return {
        "monitoring_location_id": "USGS-03431000",
        "parameter_code": "00060",
        "unit_of_measure": "ft^3/s",
        "value": str(value),
        "time": f"{year - 1}-11-20",
        "water_year": year,
        "year": year - 1,
        "peak_since": None,
        "qualifier": qualifier,
    } | other


def items(*extra, qualifiers=None):
    """The record, in no order and with its stages, as the service gives it."""
    flows = [item(year, peak, (qualifiers or {}).get(year)) for year, peak in RECORD.items()]
    stage = {"parameter_code": "00065", "unit_of_measure": "ft"}
    stages = [item(year, -0.5, ["GHNOTASSCPKQ"], **stage) for year in RECORD]
    return [*stages[:5], *flows[::-1], *extra, *stages[5:]]


def as_json(rows, **more):
    point = {"type": "Point", "coordinates": [-86.8, 36.1]}
    features = [{"type": "Feature", "properties": row, "geometry": point} for row in rows]
    return json.dumps({"type": "FeatureCollection", "features": features, **more}, indent=1)


def as_csv(rows, listed=",".join):
    text = io.StringIO()
    writer = csv.DictWriter(text, ["x", "y", *rows[0]])
    writer.writeheader()
    for row in rows:
        qualifier = row["qualifier"] and listed(row["qualifier"])
        writer.writerow(row | {"x": -86.8, "y": 36.1, "qualifier": qualifier})
    return text.getvalue()


def uses(results):
    return dict(zip(results.annual_peaks.water_year, results.annual_peaks.use, strict=True))


def warned(results):
    return [message.code for message in results.fit.warnings]
