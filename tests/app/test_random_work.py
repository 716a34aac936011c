"""Two tabs on one server go through random edits, runs, reloads and crashes, beside a plain record of what was made."""

import json
import tomllib
from copy import deepcopy
from dataclasses import dataclass, field

import numpy as np
import pytest
from boards import sent
from flow_site import HALVES, flow_case
from four_holes import four_holes_case
from layered_site import TRUE, case_of
from two_layer_line import write_case
from wetting_site import wetting_case

from pjpi_app import State
from pjpi_app.project import load_project
from pjpi_app.project.file import project_bytes
from pjpi_app.server.sessions import SESSIONS, close_all
from pjpi_app.server.tab import Tab
from pjpi_app.state.autosave import Autosave
from pjpi_app.steps import PAGES
from pjpi_core import Case

pytestmark = pytest.mark.slow

PATIENCE = 300


@dataclass
class Made:
    """What the user has made of one case."""

    settings: list
    scheme: str
    undone: list = field(default_factory=list)
    results: dict = field(default_factory=dict)


def texts(tree):
    own = [tree.get("text", "")] + [f"{each['title']} {each['caption']}" for each in tree.get("columns", [])]
    return [*own, *(text for child in tree.get("children", []) if child for text in texts(child))]


class User:
    def __init__(self, seed, cases, folder):
        self.random, self.cases, self.folder = np.random.default_rng(seed), cases, folder
        self.made = {}
        first = self.new_tab("")
        self.tabs = [first, self.new_tab(first.memory.token)]
        self.open_a_case()

    @property
    def state(self):
        return self.tabs[0].session.state

    @property
    def own(self):
        return self.made[self.state.case_name]

    def pick(self, options):
        return list(options)[self.random.integers(len(options))]

    def new_tab(self, token):
        tab = Tab(str(write_case(self.folder)), lambda secret: "anna")
        tab.memory.receive({"browser": "secret", "tab": token})
        state = tab.session.state
        if not token:
            self.made[state.case_name] = Made([state.case.settings()], state.scheme)
        return tab

    def page(self, name):
        dashboard = self.pick(self.tabs).dashboard
        dashboard.step = name
        return dashboard.views[name]

    def edited(self):
        if (now := self.state.case.settings()) != self.own.settings[-1]:
            self.own.settings, self.own.undone = [*self.own.settings, now], []

    def finish_runs(self):
        self.state.stop()
        self.state.wait(PATIENCE)
        for run in self.state.own_runs:
            self.own.results.setdefault(run.title, run.result)

    def open_a_case(self):
        """All have one name, as files called case.toml do."""
        self.finish_runs()
        case = (self.cases.pop() if len(self.cases) > 1 else self.cases[0]).copy()
        self.state.open_case(case, "case.toml")
        assert self.state.case_name not in self.made
        self.made[self.state.case_name] = Made([case.settings()], self.state.scheme)

    def go_back(self):
        self.finish_runs()
        self.state.open_named(self.pick(self.made))

    def type_a_value(self):
        value = round(float(self.random.uniform(1, 3)), 2)
        if self.state.layered:
            self.page("Rock law").constants.fields["water_resistivity"].boxes[0].enter(str(10 * value))
            assert self.state.case.layers.water_resistivity == 10 * value
        else:
            self.page("Tune").forms["weights"].fields["vertical_smoothing"].boxes[0].enter(str(value))
            assert self.state.case.weights.vertical_smoothing == value
        self.edited()

    def reshape_the_ground(self):
        if self.state.layered:
            self.page("Run").count.enter(self.pick([2, 3, 4]))
        else:
            depth = round(float(self.random.uniform(2, 3)), 1)
            tools = self.page("Run").regions
            tools.param.update(chosen=None)
            tools.coordinates.enter(f"3, {-depth}\n7, {-depth}\n5, {-depth - 2}")
            tools.apply.press()
        self.edited()

    def undo(self):
        self.pick(self.tabs).dashboard.strips.undo.press()
        if len(self.own.settings) > 1:
            self.own.undone.append(self.own.settings.pop())

    def redo(self):
        self.pick(self.tabs).dashboard.strips.redo.press()
        if self.own.undone:
            self.own.settings.append(self.own.undone.pop())

    def choose_a_scheme(self):
        schemes = [name for name in ("ert", "separate", "pjpi", "layers-structural") if name in self.state.case.schemes]
        self.own.scheme = self.state.scheme = self.pick([name for name in schemes if not self.state.obstacle(name)])

    def step(self):
        self.page("Run").controls.step.press()
        self.state.wait(PATIENCE)
        if self.state.status == "idle":
            self.finish_runs()

    def delete_a_run(self):
        self.finish_runs()
        if self.own.results:
            self.state.delete(run := self.pick(self.state.own_runs))
            del self.own.results[run.title]

    def look_around(self):
        self.page(self.pick([name for name, page in PAGES.items() if page.offered(self.state)]))
        self.state.time_step = int(self.random.integers(len(self.state.times())))

    def reload(self):
        state, old = self.state, self.tabs.pop(self.pick([0, 1]))
        before = state.status, state.active
        old.leave()
        self.tabs.append(self.new_tab(old.memory.token))
        assert self.tabs[-1].session.state is state and (state.status, state.active) == before

    def kill_the_server(self):
        """Nothing is told: the locks fall away, and what is on disk is all that is left."""
        Autosave.wait()
        session, token, lost = self.tabs[0].session, self.tabs[0].memory.token, self.state.active
        session.state.observers = []
        session.state.worker.kill("")
        session.autosave._folder.release()
        SESSIONS.clear()
        self.tabs = [self.new_tab(token), self.new_tab(token)]
        assert lost.title in self.state.message if lost else not self.state.message
        for made in self.made.values():
            made.settings, made.undone = made.settings[-1:], []

    def save_and_open_elsewhere(self):
        self.finish_runs()
        elsewhere = State()
        elsewhere.open_project(load_project(project_bytes(self.state.project())))
        assert elsewhere.case_name == self.state.case_name
        self.check_nothing_is_lost(elsewhere)
        for name, made in self.made.items():
            elsewhere.open_named(name)
            assert elsewhere.scheme == made.scheme and [run.title for run in elsewhere.own_runs] == list(made.results)

    def check_nothing_is_lost(self, state):
        assert {name: case.settings() for name, (case, _) in state.opened.items()} == {
            name: made.settings[-1] for name, made in self.made.items()
        }
        runs = {(state.document_of(run).name, run.title): run for run in state.runs + state.set_aside if run.finished}
        made = {(name, title): each for name, made in self.made.items() for title, each in made.results.items()}
        assert runs.keys() == made.keys()
        for key, run in runs.items():
            assert run.result.equals(made[key]) and run.result.verdict == made[key].verdict
            used, kept = tomllib.loads(run.result.attrs["case"]), run.case.settings()
            assert all(used.get(title, {}) == kept.get(title, {}) for title in ("weights", "regions", "layers"))

    def check_what_is_shown(self):
        state = self.state
        assert state.scheme == self.own.scheme
        assert all(
            run.title in self.own.results or run is state.active for run in [state.selected, *state.compared] if run
        )
        for tab in self.tabs:
            shown = " ".join(texts(sent(tab._room)))
            assert "cannot be shown" not in shown and "Another kind" not in shown
            if tab.dashboard._page == "Tune" and not state.layered:
                (box,) = tab.dashboard.views["Tune"].forms["weights"].fields["vertical_smoothing"].boxes
                assert json.loads(box.value or "null") == state.case.weights.vertical_smoothing


ACTIONS = {
    User.type_a_value: 4,
    User.reshape_the_ground: 2,
    User.undo: 3,
    User.redo: 2,
    User.choose_a_scheme: 1,
    User.step: 4,
    User.finish_runs: 1,
    User.delete_a_run: 0.5,
    User.look_around: 5,
    User.open_a_case: 1,
    User.go_back: 1.5,
    User.reload: 1.5,
    User.kill_the_server: 0.4,
    User.save_and_open_elsewhere: 0.5,
}
KINDS = {
    "time-lapse": wetting_case,
    "layers": lambda: case_of(**deepcopy(TRUE), starts=1),
    "flow": lambda: flow_case(zones=HALVES),
    "3D": four_holes_case,
}


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(KINDS)))
def test_what_is_shown_is_what_was_used_and_nothing_is_lost(seed, kind, tmp_path, monkeypatch):
    monkeypatch.setenv("PJPI_WORK_DIR", str(tmp_path / "work"))
    user = User(seed, [Case.load(write_case(tmp_path)), KINDS[kind]()], tmp_path)
    chances = np.array(list(ACTIONS.values())) / sum(ACTIONS.values())
    surely = [User.type_a_value, User.step, User.type_a_value, User.reload, User.finish_runs, User.undo, User.redo]
    drawn = [*surely, *user.random.choice(list(ACTIONS), 45, p=chances), User.step, User.kill_the_server, User.go_back]
    try:
        for action in [*drawn, User.save_and_open_elsewhere]:
            print(action.__name__, user.state.case_name)
            action(user)
            user.check_nothing_is_lost(user.state)
            user.check_what_is_shown()
    finally:
        close_all()
