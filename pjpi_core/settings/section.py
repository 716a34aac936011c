"""What all sections of a case share."""

import inspect
from typing import Any

import param

from pjpi_core.printing import as_call, never_raising
from pjpi_core.settings.limits import check_size
from pjpi_core.settings.tables import keys_of, refusal


class Section(param.Parameterized):
    """Keeps to the limits of all settings, also when set from Python. Prints its values, with long lists counted."""

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_") and isinstance(
            parameter := inspect.getattr_static(self, name, None), param.Parameter
        ):
            try:
                check_size(parameter, value)
            except ValueError as error:
                raise refusal(name, value, error) from None
        super().__setattr__(name, value)

    @never_raising
    def __repr__(self) -> str:
        return as_call(self, keys_of(self) + (["given"] if "given" in self.param else []))

    def __str__(self) -> str:
        return repr(self)

    def changed(self) -> list[str]:
        """The keys that differ from the class's defaults; a parameter of an instance may have been given another."""
        keys = [key for key in keys_of(self) if getattr(self, key) != type(self).param[key].default]
        return keys + (["given"] if getattr(self, "given", None) is not None else [])
