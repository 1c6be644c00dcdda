"""The columns that say where an outlet is. They are in basins.csv only when an outlet has them."""

from peakshed.model.columns.kinds import Column, declared, result

located_in = result("Location", "text")
"""The county that the outlet lies in, and any other within 0.3 mi of it."""
nrcs_storm = Column("NRCS storm", "text")
"""The county's 24-hour distribution, such as noaa-b, where the profile takes the local storm."""

COLUMNS = declared(globals())
