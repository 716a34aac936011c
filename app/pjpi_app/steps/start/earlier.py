"""Offering the work that earlier visits left on disk."""

import time
from functools import partial
from typing import Any

from pjpi_app.project.store import DAYS, KeptWork
from pjpi_app.state import State
from pjpi_app.steps.common.view import View
from pjpi_app.widgets import Control, Text, Toggle, card, column, row

LISTED_AT_FIRST = 3


class EarlierWork(View):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.rows = column()
        self._all = Toggle("", self.action(lambda on: None))
        self._limits = Text(css="caption")
        self.body = card(Text("Your earlier work", css="title"), self.rows, self._all, self._limits, css="earlier-work")
        self.follow(self._refresh)

    def _refresh(self) -> None:
        autosave = self.state.autosave
        works = autosave.earlier() if autosave else []
        self.body.visible = bool(works)
        self.rows.children = [self._row(work) for work in works[: None if self._all.value else LISTED_AT_FIRST]]
        self._all.label, self._all.visible = f"Show all {len(works)}", len(works) > LISTED_AT_FIRST
        if works:
            self._limits.text = (
                f"Cases and finished runs are kept for {DAYS} days, within {autosave.store.max_bytes / 1e9:g} GB; "
                "the oldest go first. To keep work for good, save it as a project under Results."
            )

    def _row(self, work: KeptWork) -> Control:
        count = len(work.run_titles)
        runs = f"{count} run{'s' * (count != 1)}" + (f": {'; '.join(work.run_titles)}" if count else "")
        held = tab.held(work.token) if (tab := self.root.tab) else None
        in_use = not held.unattended if held else work.in_use
        where = " · running" if held and held.state.active else " · open elsewhere" * in_use
        about = f"{time.strftime('%Y-%m-%d %H:%M', time.localtime(work.saved))}{where} · {runs}"
        label = "Open a copy" if in_use and not held else "Go on with it" if in_use else "Restore"
        return row(
            column(Text(work.case_name, css="strong one-line"), Text(about, css="caption one-line"), css="grow tight"),
            self.button(label, partial(self._restore, work.token), css="primary"),
            self.button("Discard", partial(self._discard, work.token), confirm="Discard for good?", disabled=in_use),
        )

    def _restore(self, token: str) -> None:
        if (tab := self.root.tab) and (held := tab.held(token)):
            tab.attach(held)
        else:
            self.state.autosave.resume(token)
            self.state.param.trigger("revealed")

    def _discard(self, token: str) -> None:
        if (tab := self.root.tab) and (held := tab.held(token)) and held.unattended:
            held.close()
        self.state.autosave.discard(token)
