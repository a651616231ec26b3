"""The names of the slip methods, as entries of the wording."""

from portcal.numerics.slip.methods import METHODS

LABELS = {
    **{f"value.method.{name}": method.label for name, method in METHODS.items()},
    **{f"column.{name}": method.short_label for name, method in METHODS.items()},
}
