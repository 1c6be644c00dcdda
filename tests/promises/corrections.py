"""The corrections in the changelog that a stored study shows. All else must be as it was."""


def but_for_climate_factor(new, old):
    """Leave out Tennessee's climate factor where it was blank, and the flows that it now allows."""
    if "climate_factor" in old and old.climate_factor.isna().all():
        return new.assign(climate_factor=old.climate_factor)
    if "equation" in old:
        multi = new.equation.isin(
            {"tn_rural_2003_multi", "tn_rural_2025_multi"} - set(old.equation)
        )
        return new[~multi | new.get("recommended", False)]
    return new


def but_for_the_choice(new, old):
    """Leave out the marks that are corrected: below storage, and past a limit of our own."""
    if "recommended" not in old:
        return new
    case = ["outlet_id", "scenario", "return_period_yr"]
    routed = (new.recommended & (new.method == "routed")).groupby([new[n] for n in case])
    was_ours = new.method.isin(["nrcs_uh", "tr55_graphical", "tr55_tabular"]) & new.in_range
    corrected = routed.transform("any") | was_ours
    marks = ["in_range", "recommended"]
    new.loc[corrected, marks] = old.loc[corrected, marks]
    return new


def but_for_the_channel(table):
    """Leave out what follows from Creek's channel, which is now timed in parts.

    From the stored basins, `peaks` must still give those flows too.
    """
    if "local_tc_min" in table:
        names = ["local_tc_min", "channel_width_ft", "channel_depth_ft"]
        return table.assign(**{n: table[n].mask(table.outlet_id == "Creek") for n in names})
    if "outlet_id" not in table:
        return table
    return table[(table.outlet_id != "Creek") | (table.get("method", "routed") != "routed")]
