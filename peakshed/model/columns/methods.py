"""The columns of basins.csv that give an outlet's status, and those that the methods use."""

from typing import Any

from peakshed.model.columns.kinds import Column, declared, length, percent, positive, result, slope

_COVER: dict[str, Any] = {"source": "maps", "follows_cover": True}
_LOCAL: dict[str, Any] = _COVER | {"has_local": True}

outlet_id = result("Outlet", "text")
"""The outlet's name."""
status = result("Status", "text")
"""Either ok or failed."""
warnings = result("Warnings", "text")
"""What is doubtful or missing, separated by bars."""
overridden = result("Overridden", "text")
"""The columns in which your value replaced Peakshed's."""
assumed = result("Assumed", "text")
"""The columns that hold an assumption."""

curve_number = Column("Curve number", low=1, high=100, symbol="CN", decimals=1, **_LOCAL)
"""The area-weighted NRCS curve number, for average antecedent moisture."""
runoff_c = positive("Runoff coefficient", 1, symbol="C", decimals=3, **_LOCAL)
"""The area-weighted runoff coefficient of the Rational method."""
impervious_pct = percent("Impervious area", symbol="IA", decimals=1, **_COVER)
"""The share of the basin that is impervious."""
storage_pct = percent("Area of lakes and wetlands", symbol="ST", **_COVER)
"""The share of the basin in lakes, ponds and wetlands."""
lake_pct = percent("Area of lakes and ponds", symbol="LK", **_COVER)
"""The share of the basin in lakes and ponds alone, to which Tampa Bay adds detention basins."""
pond_pct = percent("Area of ponds and swamps off the flow path", **_COVER)
"""The share of the basin in ponds and swamps off the flow path, which gives pond_factor."""
urban_pct = percent("Urban land", symbol="UL", **_COVER)
"""The share of the basin that is developed at low intensity or more."""
unconnected_pct = percent("Impervious area that is unconnected", symbol="R")
"""The share of the impervious area that drains over pervious ground."""
pervious_curve_number = Column("Curve number of the pervious land", low=1, high=100, symbol="CN_p")
"""With impervious_pct, it gives the basin's curve number by TR-55 figures 2-3 and 2-4."""
paved_c = Column("Part of C from paved land", low=0, high=1, symbol="C_p", **_COVER)
"""The part of runoff_c that FDOT spares from the frequency factor."""
cn_method = Column("Curve number method", "text")
"""Either tables or, where the profile has one, equation."""
antecedent_moisture = Column("Antecedent moisture", "text")
"""Dry, average or wet (I, II or III), to which the methods convert the curve number."""
surroundings = Column("Urban or rural setting", "text")
"""Either urban or rural, which is assumed from impervious_pct unless it is given."""
no_cover_pct = result("Area with no land cover", **_COVER)
"""The share of the basin that is left out of the composites for lack of land cover."""
no_soil_pct = result("Area with no soil group", **_COVER)
"""The share of the basin that is left out of the composites for lack of a soil group."""
tc_min = positive("Time of concentration", 20_000, symbol="T_c", source="maps", has_local=True)
"""The travel time along the longest flow path; one that you give serves every method."""

county = Column("County", "text")
"""The county, which selects TDOT's 24-hour rainfall."""
region = Column("Regression region", "text")
"""The regression's region: for TDOT, the hydrologic area and not the administrative region."""
state = Column("State", "text")
"""The state's postal code or name, which selects its USGS equations."""
usgs_region = Column("USGS region", "text")
"""The region in USGS's current equations, by its name in the report or a set's NSS code."""
urban_region = Column("Local urban regression", "text")
"""Tampa Bay, Leon County or Lake Lafayette, for Florida's local urban equations."""
edition = Column("Regression edition", "text")
"""Either manual, for the manual's equations, or current, for USGS's later ones."""
bdf = Column("Basin development factor", low=0, high=12, symbol="BDF")
"""USGS's index of drainage works, typed or worked out from the development table."""
channel_condition = Column("Channel condition", low=1, high=2, symbol="CC", follows_cover=True)
"""The mean of four points along the channel, each 1 if it is unpaved and 2 if it is paved."""
climate_factor = positive("2-year climate factor", 10, symbol="CF")
"""The climate factor of Tennessee's regressions, from the USGS report: about 2.05 to 2.42."""
soil_runoff_c = positive("Soil runoff coefficient", 1, symbol="RC")
"""The soil's runoff coefficient for Indiana's regressions, from INDOT's figure."""
annual_rain_in = positive("Mean annual rainfall", 500, symbol="P_a")
"""The mean annual rainfall of 1941-70 for Indiana's regressions, from INDOT's figure."""
tp40_rain_in = positive("2-year, 24-hour rainfall of TP-40", 100, symbol="I_24,2")
"""The TP-40 depth for Indiana's regressions, from INDOT's figure."""

road_class = Column("Road class", "text")
"""The class of road, which with facility selects the design return period."""
facility = Column("Facility", "text")
"""What is being designed, such as inlet, storm_drain or detention_basin."""
design_return_period_yr = Column("Design return period", low=1, high=10_000)
"""The return period to design for, looked up from road_class and facility unless it is given."""
rainfall_zone = Column("Rainfall zone", "text")
"""The zone of FDOT's rainfall curves, 1 to 11."""
nrcs_storm = Column("NRCS storm", "text", source="rainfall")
"""The county's 24-hour distribution, such as noaa-b, where the profile takes the local storm."""
areal_reduction = Column("Areal reduction", "flag")
"""Whether the curve number methods reduce the rainfall depth for the basin's area."""
rain_2yr_2h_in = positive("2-year, 2-hour rainfall", 100, symbol="RI2", source="rainfall")
"""The rainfall depth in the nationwide urban regression."""
soil_group = Column("Soil group", "text")
"""One hydrologic soil group for the whole basin, in place of a soil map."""
rain_2yr_24h_in = positive("2-year, 24-hour rainfall", 100, symbol="P_2", source="rainfall")
"""The rainfall depth in TR-55's sheet flow equation and Tennessee's urban regression."""
initial_abstraction_in = Column("Initial abstraction", low=0, high=100, symbol="I_a")
"""The rain that is lost before runoff starts, in place of 0.2 S, for the unit hydrograph."""
pond_factor = Column("Pond and swamp factor", low=0.72, high=1, symbol="F_p", source="maps")
"""TR-55's Fp, which comes from pond_pct unless it is given."""
partial_area_ac = Column("Partial area", low=0, high=1e9, symbol="A_part", **_COVER)
"""The part of the basin that may give a higher Rational peak alone, or 0 if none qualifies."""
partial_runoff_c = positive("Runoff coefficient of the partial area", 1, **_COVER)
"""The area-weighted runoff coefficient of that part."""
partial_tc_min = positive("Time of concentration of the partial area", 20_000, **_COVER)
"""The duration of the storm in which that part drains."""

tc_method = Column("Method for Tc", "text")
"""One of tr55, kinematic_wave, kerby, faa, kirpich and nrcs_lag, or surveyed with segments."""
kirpich_surface = Column("Surface for Kirpich's formula", "text")
"""One of natural, which is assumed, grass, paved and concrete_channel."""
kerby_n = positive("Retardance for Kerby's formula", 1, symbol="N")
"""The retardance of the overland flow, which the kerby method needs."""
sheet_length_ft = length("Sheet flow length", **_LOCAL)
"""The length of the sheet flow segment, at the top of the longest flow path."""
sheet_slope_ft_ft = slope("Sheet flow slope", **_LOCAL)
"""The slope of the sheet flow segment."""
sheet_n = positive("Sheet flow roughness", 1, **_LOCAL)
"""Manning's n for the sheet flow segment."""
shallow_length_ft = length("Shallow flow length", **_LOCAL)
"""The length of the shallow concentrated flow segment."""
shallow_slope_ft_ft = slope("Shallow flow slope", **_LOCAL)
"""The slope of the shallow concentrated flow segment."""
shallow_paved_pct = percent("Paved share of the shallow flow", **_LOCAL)
"""The share of the shallow concentrated flow segment that is paved."""
channel_length_ft = length("Channel length", **_LOCAL)
"""The length of the part of the longest flow path that is on the stream network."""
channel_slope_ft_ft = slope("Channel slope", **_LOCAL)
"""The slope of the channel segment."""
channel_n = positive("Channel roughness", 1, follows_cover=True)
"""One Manning's n for all of the channel. Unless it is given, it is assumed part by part."""
channel_drainage_ac = positive("Mean drainage area along the channel", 1e9, **_LOCAL)
"""The drainage area that sizes the channel's section."""
channel_parts = result("Parts of the channel", "text", **_LOCAL)
"""Each part's length, slope and drainage area, and any section that is cut from the DEM."""
channel_width_ft = positive("Channel width", 1e5, **_COVER)
"""The mean bankfull width. One that is given makes all of the channel a rectangle."""
channel_depth_ft = positive("Channel depth", 1e3, **_COVER)
"""The mean bankfull depth. One that is given makes all of the channel a rectangle."""
channel_hydraulic_radius_ft = positive("Channel hydraulic radius", 1e3, follows_cover=True)
"""The hydraulic radius of a surveyed section, in place of the width and depth."""

COLUMNS = declared(globals())
