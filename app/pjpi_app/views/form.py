"""Controls for any section of the case, made from its parameters."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from pjpi_app.editing.applies import applies
from pjpi_app.editing.values import as_texts, assign, box_count, from_texts
from pjpi_app.state import State
from pjpi_app.theme import MUTED
from pjpi_app.views.base import View
from pjpi_app.views.text import Text
from pjpi_core.errors import InputError
from pjpi_core.rock.base import Extra
from pjpi_core.tables import keys_of

# The label stays above an empty box, so that the automatic value can show inside it.
BOX_STYLE = {
    "& .MuiInputLabel-root": {
        "transform": "translate(9px, -8px) scale(0.85)",
        "background": "white",
        "px": "5px",
        "pointerEvents": "auto",
        "maxWidth": "none",
        "zIndex": 2,
    },
    "& legend": {"maxWidth": "0.01px"},
    "& input": {"padding": "7px 10px 6px"},
    "&&&& input::placeholder": {"opacity": "1 !important", "color": MUTED, "fontStyle": "italic"},
}
MARGIN = (7, 4, 5, 4)
SWITCH_WIDTH = 104
CHOICES = {"evidence": "evidence (needs no threshold)", "updates": "updates (the paper's rule)"}


class Field:
    """The controls of one setting. `commit` gets a function that gives the new value."""

    def __init__(
        self, parameter: param.Parameter, commit: Callable[[Callable[[], Any]], None], label: str, *, switch: bool
    ) -> None:
        self._parameter, self._commit = parameter, commit
        self._value: Any = param.Undefined
        self._used: Any = None
        self._syncing = False
        common = {"size": "small", "margin": MARGIN, "sizing_mode": "stretch_width", "min_width": 40}
        about = {"label": label, "description": parameter.doc}
        self._typed = not isinstance(parameter, param.Selector | param.Boolean)
        self.boxes: list[Any]
        if isinstance(parameter, param.Selector):
            options = {CHOICES.get(choice, choice): choice for choice in parameter.objects}
            self.boxes = [pmui.Select(options=options, **about, **common)]
        elif isinstance(parameter, param.Boolean):
            self.boxes = [pmui.Switch(**about, **common)]
        else:
            labels = [about] + [{"label": ""}] * (box_count(parameter) - 1)
            self.boxes = [pmui.TextInput(sx=BOX_STYLE, **words, **common) for words in labels]
        for box in self.boxes:
            box.param.watch(self._entered, "value")
        self.automatic: Any = None
        if switch and parameter.allow_None and self._typed and not isinstance(parameter, Extra):
            self.automatic = pmui.Switch(
                label="Automatic",
                size="small",
                width=SWITCH_WIDTH,
                margin=(2, 0, 0, 10),
                align="center",
                sx={"& + .MuiFormControlLabel-label": {"fontSize": 12}},
            )
            self.automatic.param.watch(self._switched, "value")
        self.layout = pn.Row(*self.boxes, *filter(None, [self.automatic]), sizing_mode="stretch_width", margin=0)

    def show(self, value: Any, used: Any, *, force: bool = False, empty: str = "") -> None:
        """`used` is what the automatic value came to. Half-typed text stays unless the value has changed.

        `empty` shows in an empty box in place of the automatic value.
        """
        changed, self._value, self._used = force or value != self._value, value, used
        self._syncing = True
        try:
            if not self._typed:
                self.boxes[0].value = value
                return
            hints = as_texts(self._parameter, used, digits=3)
            empty = "none" if isinstance(self._parameter, Extra) else empty
            for box, text, hint in zip(self.boxes, as_texts(self._parameter, value), hints, strict=True):
                if self._parameter.allow_None:
                    box.placeholder = empty or (hint if self.automatic else f"auto {hint}".strip()) or "from the data"
                if changed:
                    box.value = text
            if changed and self.automatic:
                self.automatic.value = value is None
        finally:
            self._syncing = False

    def _entered(self, event: Any) -> None:
        if self._syncing:
            return
        if not self._typed:
            self._commit(lambda: event.new)
            return
        texts = [box.value for box in self.boxes]
        if self._parameter.allow_None and not event.new.strip():
            texts = [""] * len(texts)
        elif self._value is None and not all(texts):  # One end of an automatic interval was typed.
            if self._used is None:
                return
            texts = [text or hint for text, hint in zip(texts, as_texts(self._parameter, self._used, 3), strict=True)]
        self._commit(lambda: from_texts(self._parameter, texts))

    def _switched(self, event: Any) -> None:
        if self._syncing:
            return
        if event.new:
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
    heading : shown above the controls, if any of them are.
    labels : the keys to show, with their labels. By default all keys, with their own.
    skip : picks the parameters that are edited elsewhere.
    used : gives, by key, what the automatic values came to.
    compact : two controls a row and no switches; an empty box then means automatic.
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
        **params: Any,
    ) -> None:
        super().__init__(state, **params)
        self.fields: dict[str, Field] = {}
        self._title, self._labels, self._used, self._compact = title, labels, used, compact
        self._kind: type | None = None
        self._skip = skip
        self._complaint = ""
        self._heading = Text(heading, style="heading", margin=(8, 4, 4, 4))
        self._rows = pn.Column(sizing_mode="stretch_width", margin=0)
        self.layout = pn.Column(self._heading, self._rows, sizing_mode="stretch_width", margin=(0, 6))
        self.follow(self._refresh, "case", "edited", "scheme", *(["result"] if used else []))

    @property
    def _section(self) -> Any:
        return getattr(self.state.case, self._title, None)

    def _build(self, section: Any) -> None:
        keys = [] if section is None else [k for k in keys_of(section) if not self._skip(section.param[k])]
        labels = self._labels if self._labels and keys else {key: section.param[key].label for key in keys}
        self.fields = {
            key: Field(section.param[key], self._committer(key), label, switch=not self._compact)
            for key, label in labels.items()
        }
        rows = [field.layout for field in self.fields.values()]
        if self._compact:
            rows = [pn.Row(*rows[n : n + 2], sizing_mode="stretch_width") for n in range(0, len(rows), 2)]
        self._rows.objects = rows

    def _committer(self, key: str) -> Callable[[Callable[[], Any]], None]:
        def commit(read: Callable[[], Any]) -> None:
            try:
                assign(self._section, self._title, {key: read()})
            except InputError as error:
                self.state.message = self._complaint = str(error)
            else:
                if self.state.message == self._complaint:
                    self.state.message = ""
            self.fields[key].show(getattr(self._section, key), self._automatic().get(key), force=True)

        return commit

    def _automatic(self) -> Mapping[str, Any]:
        return self._used() if self._used else {}

    def _refresh(self) -> None:
        section = self._section
        if type(section) is not self._kind:
            self._kind = type(section)
            self._build(section)
        used = self._automatic()
        for key, field in self.fields.items():
            field.show(getattr(section, key), used.get(key))
            field.layout.visible = applies(self._title, key, self.state.scheme, self.state.case)
        self._heading.visible = bool(self._heading.text) and any(f.layout.visible for f in self.fields.values())
