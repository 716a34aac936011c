"""Controls for any section of the case, made from its parameters."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import param

from pjpi_app.state import State
from pjpi_app.steps.common.applies import applies
from pjpi_app.steps.common.values import as_texts, assign, box_count, from_texts
from pjpi_app.steps.common.view import View
from pjpi_app.widgets import Box, Entry, Select, Text, Toggle, column, row
from pjpi_core.layered.settings import Values
from pjpi_core.rock.base import Extra
from pjpi_core.settings.tables import keys_of

CHOICES = {"evidence": "evidence (needs no threshold)", "updates": "updates (the paper's rule)"}


class Field:
    """The controls of one setting. `commit` gets a function that gives the new value."""

    def __init__(
        self, parameter: param.Parameter, commit: Callable[[Callable[[], Any]], None], label: str, *, switch: bool
    ) -> None:
        self._parameter, self._commit = parameter, commit
        self._value: Any = param.Undefined
        self._used: Any = None
        self._typed = not isinstance(parameter, param.Selector | param.Boolean)
        about = parameter.doc or ""
        self.boxes: list[Any]
        if isinstance(parameter, param.Selector):
            options = {CHOICES.get(choice, choice): choice for choice in parameter.objects}
            self.boxes = [Select(label, self._entered, options=options, help=about)]
        elif isinstance(parameter, param.Boolean):
            self.boxes = [Toggle(label, self._entered, help=about)]
        else:
            self.boxes = [Entry(label, self._entered, help=about)]
            if box_count(parameter) > 1:
                self.boxes.append(Entry(f"{label}, second value", self._entered, help=about, css="bare"))
        self._optional = isinstance(parameter, Extra | Values)
        automatic = switch and parameter.allow_None and self._typed and not self._optional
        self.automatic = Toggle("Automatic", self._switched, visible=automatic)
        self.body = row(*self.boxes, self.automatic, css="field")

    def show(self, value: Any, used: Any, *, force: bool = False, empty: str = "") -> None:
        """`used` is what the automatic value came to. Half-typed text stays unless the value has changed.

        `empty` shows in an empty box in place of the automatic value.
        """
        changed, self._value, self._used = force or value != self._value, value, used
        if not self._typed:
            self.boxes[0].value = value
            return
        hints = as_texts(self._parameter, used, digits=3)
        empty = "none" if self._optional else empty
        defaults = as_texts(self._parameter, self._parameter.default)
        for box, text, hint, default in zip(self.boxes, as_texts(self._parameter, value), hints, defaults, strict=True):
            automatic = empty or (hint if self.automatic.visible else f"auto {hint}".strip()) or "from the data"
            box.placeholder = automatic if self._parameter.allow_None else default
            if changed:
                box.value = text
        if changed:
            self.automatic.value = value is None

    def _entered(self, value: Any) -> None:
        if not self._typed:
            self._commit(lambda: value)
            return
        texts = [box.value for box in self.boxes]
        if self._parameter.allow_None and not value.strip():
            texts = [""] * len(texts)
        elif self._value is None and not all(texts):  # One end of an automatic interval was typed.
            if self._used is None:
                return
            texts = [text or hint for text, hint in zip(texts, as_texts(self._parameter, self._used, 3), strict=True)]
        self._commit(lambda: from_texts(self._parameter, texts))

    def _switched(self, automatic: bool) -> None:
        if automatic:
            self._commit(lambda: None)
        elif self._used is not None:
            self._commit(lambda: from_texts(self._parameter, as_texts(self._parameter, self._used, digits=3)))
        else:
            for box in self.boxes:
                box.placeholder = "type a value"


class Form(View):
    """The settings of one section of the open case that apply to the chosen scheme.

    Parameters
    ----------
    title : the section's name in the case.
    heading : shown above the controls.
    labels : the keys to show, with their labels. By default all keys, with their own.
    skip : picks the parameters that are edited elsewhere.
    used : gives, by key, what the automatic values came to.
    compact : two controls a row and no switches; an empty box then means automatic.
    switches : whether values that may be left out have a switch to automatic. Otherwise their box is left empty.
    """

    def __init__(
        self,
        state: State,
        title: str,
        heading: str = "",
        *,
        labels: Mapping[str, str] | None = None,
        skip: Callable[[param.Parameter], bool] = lambda parameter: False,
        used: Callable[[], Mapping[str, Any]] | None = None,
        compact: bool = False,
        switches: bool = True,
        **params: Any,
    ) -> None:
        super().__init__(state, **params)
        self.fields: dict[str, Field] = {}
        self._title, self._labels, self._used, self._compact = title, labels, used or dict, compact
        self._kind: type | None = None
        self._entered = ""
        self._skip, self._switches, self._empty = skip, switches, "" if switches else "not given"
        self._rows = Box(css="halves" if compact else "column")
        self.body: Box = column(Text(heading, css="heading"), self._rows)
        self.follow(self._refresh)

    @property
    def _section(self) -> Any:
        return getattr(self.state.case, self._title, None)

    def _build(self, section: Any) -> None:
        keys = [] if section is None else [k for k in keys_of(section) if not self._skip(section.param[k])]
        labels = self._labels if self._labels and keys else {key: section.param[key].label for key in keys}
        self.fields = {
            key: Field(
                section.param[key], partial(self._commit, key), label, switch=self._switches and not self._compact
            )
            for key, label in labels.items()
        }
        self._rows.children = [field.body for field in self.fields.values()]

    def _commit(self, key: str, read: Callable[[], Any]) -> None:
        self._entered = key  # Its boxes then show what the case holds, also if the entry is refused.
        self.action(lambda: assign(self._section, self._title, {key: read()}))()

    def _refresh(self) -> None:
        section = self._section
        if type(section) is not self._kind:
            self._kind = type(section)
            self._build(section)
        entered, self._entered = self._entered, ""
        used, other_case = self._used(), self.is_new(case=self.state.document)
        for key, field in self.fields.items():
            field.show(getattr(section, key), used.get(key), force=other_case or key == entered, empty=self._empty)
            field.body.visible = applies(self._title, key, self.state.scheme, self.state.case)
        self.body.visible = any(field.body.visible for field in self.fields.values())
