"""The peak flow methods as applied to a basin, and the manual's choice among them.

To add a method, declare its `MethodSpec` in a module of its own, list it in `registry`, and offer
it in a profile.
"""

from hydrology_core.methods import registry as registry  # it fills METHODS
