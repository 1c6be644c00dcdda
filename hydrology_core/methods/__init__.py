"""The peak flow methods as applied to a basin, and the manual's choice among them."""
