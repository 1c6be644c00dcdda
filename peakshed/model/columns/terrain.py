"""The columns of basins.csv that describe the outlet and the terrain."""

from hydrology_core.units import AC_PER_MI2
from peakshed.model.columns.kinds import Column, declared, length, positive, result, slope

area_ac = positive("Drainage area", 1e9, source="maps", symbol="A")
"""The contributing area of the whole basin, with those of the outlets upstream."""
area_mi2 = positive("Drainage area", 1e9 / AC_PER_MI2, source="maps", symbol="A_m")
"""The same area as area_ac, so give either."""
flow_length_ft = positive("Flow length", 1e8, source="maps", symbol="L", has_local=True)
"""The length of the longest flow path, L."""
centroid_length_ft = length("Length to the centroid", source="maps", symbol="L_ca")
"""The length along L from the outlet to its point nearest the centroid."""
slope_10_85_ft_mi = Column("10-85 slope", source="maps", symbol="SL")
"""The slope between the points at 10 % and 85 % of L."""
basin_slope_pct = Column("Basin slope", low=0, source="maps", symbol="Y")
"""The mean slope of the basin's cells."""
flow_path_slope_ft_ft = slope("Flow path slope", source="maps", has_local=True)
"""The slope over all of L."""
perimeter_ft = length("Perimeter", source="maps")
"""The length of the basin's outline."""
shape_factor = Column("Shape factor", low=0, source="maps")
"""L squared, over the drainage area."""
elongation_ratio = Column("Elongation ratio", low=0, source="maps")
"""The diameter of a circle of the same area, over L."""
relief_ft = length("Relief", source="maps")
"""The highest elevation less the lowest."""
outlet_elevation_ft = Column("Outlet elevation", source="maps")
"""The elevation at the outlet, from the original DEM."""
min_elevation_ft = Column("Lowest elevation", source="maps")
"""The basin's lowest elevation, from the original DEM."""
mean_elevation_ft = Column("Mean elevation", source="maps")
"""The basin's mean elevation, from the original DEM."""
max_elevation_ft = Column("Highest elevation", source="maps")
"""The basin's highest elevation, from the original DEM."""
snap_ft = result("Snap distance")
"""How far the outlet was moved."""
touches_edge = result("Contact with the DEM's edge", "flag")
"""Whether the basin meets the DEM's edge or nodata."""
downstream_id = result("Next outlet downstream", "text")
"""The id of the outlet that this one drains to."""
local_area_ac = result("Local area")
"""The part of the drainage area that drains to no outlet upstream."""
outlet_x = result("Outlet x")
"""The outlet's x, in the DEM's CRS."""
outlet_y = result("Outlet y")
"""The outlet's y, in the DEM's CRS."""
outlet_lon = result("Outlet longitude")
"""The outlet's longitude, in WGS 84."""
outlet_lat = result("Outlet latitude")
"""The outlet's latitude, in WGS 84."""
located_county = result("County at the outlet", "text")
"""The county that the outlet lies in, and any other within 0.3 mi of it."""
centroid_x = result("Centroid x")
"""The mean x of the basin's cells, in the DEM's CRS."""
centroid_y = result("Centroid y")
"""The mean y of the basin's cells, in the DEM's CRS."""
centroid_lon = result("Centroid longitude")
"""The centroid's longitude, in WGS 84."""
centroid_lat = result("Centroid latitude")
"""The centroid's latitude, in WGS 84."""
known_area_ac = positive("Known drainage area", 1e9)
"""An area known from elsewhere, by which the outlet takes the basin that matches within 15 %."""
known_area_mi2 = positive("Known drainage area", 1e9 / AC_PER_MI2)
"""The same area as known_area_ac, so give either."""
snap_radius_ft = Column("Snap radius", low=0, high=10_000)
"""How far this outlet may move, in place of the setting snap_radius."""
outlet_kind = Column("Outlet kind", "text")
"""stream, the default, or inlet: a storm drain inlet, which takes the local flow and no stream."""
former_id = Column("Former name", "text")
"""The id that the outlet has in basin_polygons, flow_paths, gages and streamstats, if renamed."""
area_low_ac = result("Least plausible area")
"""The low end of the drainage area's plausible range, for the errors of the point and the DEM."""
area_high_ac = result("Greatest plausible area")
"""The high end of that range."""
basin_likelihood_pct = result("Likelihood of this basin")
"""How likely it is that the outlet means a basin within 15 % of this area, and not another."""
total_area_ac = result("Total area, with sinks")
"""The contributing and non-contributing areas together, where sinks are kept."""
noncontributing_area_ac = result("Area that drains to sinks")
"""The area of the kept sinks that would reach the outlet if they overflowed."""
own_polygon = result("The engineer's own polygon", "flag")
"""Whether the basin is one of basin_polygons."""
own_flow_path = result("The engineer's own flow path", "flag")
"""Whether the longest flow path is one of flow_paths."""
road = result("Road", "text")
"""The name of the road that the stream crosses."""
station = result("Station", "text")
"""The crossing's station, such as 12+71."""
station_ft = result("Station")
"""The crossing's station, as a ground distance along the road."""

COLUMNS = declared(globals())
