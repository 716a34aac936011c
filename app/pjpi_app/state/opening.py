"""Opening cases, projects and results, and leaving them. Nothing that was made is replaced."""

from dataclasses import replace
from typing import Any

from xarray import Dataset

from pjpi_app.project import Project
from pjpi_app.project.runs import Run
from pjpi_app.state.cases import obstacle_to
from pjpi_app.state.document import Document
from pjpi_app.state.lineup import UNASKED
from pjpi_app.state.runs import title_for
from pjpi_app.state.timeline import Timeline
from pjpi_core.case import study_of
from pjpi_core.errors import InputError
from pjpi_core.examples import ALL_EXAMPLES
from pjpi_core.messages import joined
from pjpi_core.study import Study

SELECTION = ("scheme", "selected", "compared", "beside", "time_step", "slices", "panel", "colours", "draft")
"""What a case takes along when another is opened."""
_IN_PROJECTS = ("scheme", "selected", "compared", "colours")
_EXAMPLE_TITLES = {example.title for example in ALL_EXAMPLES.values()}


class Opening(Timeline):
    """The fifth layer of `State`."""

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._offered_scheme = ""

    def open_case(self, case: Study, name: str = "Your case", true_model: Dataset | None = None) -> None:
        """Make a case the one being edited. Earlier cases keep their edits, their schemes and their runs.

        Parameters
        ----------
        case : Case or LayeredCase
            It is not copied, so edits change it.
        name : str, default "Your case"
            What the page calls it. It is numbered if another case has that name.
        true_model : xarray.Dataset, optional
            The true ground, if it is known.

        Raises
        ------
        InputError
            If a run is under way.
        """
        self._require_idle()
        with self.editing():
            if known := next((each for each in self.documents if each.case is case), None):
                self._turn_to(known)
                self.param.update(case_name=name, true_model=true_model)
            else:
                self._turn_to(self._add(Document(case, name, true_model, spare=name in _EXAMPLE_TITLES)))

    def close_case(self) -> None:
        """Delete the open case with its runs, and return to the one that was opened last.

        Raises
        ------
        InputError
            If it is the only one, or a run is under way.
        """
        self._require_idle()
        if not (others := [each for each in self.documents if each is not self.document]):
            raise InputError("This is the only case. Open another one first.")
        with self.editing():
            kept = [run for run in self.set_aside + self.runs if not self.owns(run)]
            self._turn_to(others[-1])
            self.documents = others
            self.param.update(runs=kept, set_aside=[])
            self._sort_runs()

    def project(self) -> Project:
        """All cases and runs, for `save_project`.

        Returns
        -------
        Project
            It shares the cases and the runs with this session.

        Raises
        ------
        InputError
            If no case is open.
        """
        if self.case is None:
            raise InputError("No case is open yet, so there is nothing to save.")
        self._keep_selection()
        every = self.set_aside + self.runs + self.pending

        def as_project(each: Document) -> Project:
            runs = [run for run in every if self.document_of(run) is each]
            shown = {name: each.selection[name] for name in _IN_PROJECTS}
            shown |= {"compared": list(shown["compared"]), "colours": dict(shown["colours"])}
            return Project(each.case, each.name, each.true_model, runs=runs, files=dict(each.files), **shown)

        others = [as_project(each) for each in self.documents if each is not self.document and not each.spare]
        return replace(as_project(self.document), runs=self.set_aside + self.runs, other_cases=others)

    def open_project(self, project: Project) -> None:
        """Add the project's cases and runs to those that are here, and open its case.

        Parameters
        ----------
        project : Project
            As `load_project` returns it. Cases whose names are taken are numbered.

        Raises
        ------
        InputError
            If a run is under way.
        """
        self._require_idle()
        with self.editing():
            self._settle()
            parts = [*project.other_cases, project]
            owners = {run: part for part in project.other_cases for run in part.runs}
            owners |= {run: _owner_of(run, parts) for run in reversed(project.runs) if run not in owners}
            for part in parts:
                own = [run for run in project.runs if owners[run] is part]
                document = self._add(Document(part.case, part.case_name, part.true_model, dict(part.files)))
                document.runs.update(own)
                shown = {name: getattr(part, name) for name in _IN_PROJECTS if getattr(part, name)}
                if part.selected not in own:
                    shown["selected"] = None if part is project and not part.selected else next(reversed(own), None)
                if part is not project:
                    shown.setdefault("compared", own[-UNASKED:])
                if part.scheme not in part.case.schemes:
                    shown["scheme"] = self._scheme_for(part.case)
                document.selection = self._fresh_selection() | shown
                for run in own:
                    run.case_name = run.case_name and document.name
            self._turn_to(document, [run for run in project.runs if run not in self.set_aside + self.runs])
            self.message = joined("\n", project.notes)

    def add_result(self, result: Dataset, title: str | None = None, true_model: Dataset | None = None) -> Run:
        """Keep and select a result that was computed elsewhere, as a run of the open case.

        Its own case is opened first, if the open case is of another kind: a section, 3D or flat layers.

        Parameters
        ----------
        result : xarray.Dataset
            As `Case.invert` or `load_result` returns it.
        title : str, optional
            The run's name. By default, that of its scheme.
        true_model : xarray.Dataset, optional
            The true ground, if it is known.

        Returns
        -------
        Run
            The finished run, now the last of `runs`.
        """
        scheme, case = result.attrs["scheme"], study_of(result)
        title = title or title_for(case, scheme)
        with self.editing():
            if case.kind != self.kind:
                self.open_case(case.copy(), title, true_model)
            title = self._free_title(title)
            run = Run(title=title, scheme=scheme, case=case, result=result, true_model=true_model, finished=True)
            self.param.update(runs=[*self.runs, run], selected=run)
        return run

    def _require_idle(self) -> None:
        """Raises if the open case cannot be left now."""

    def _add(self, document: Document) -> Document:
        document.name = self._free_name(document.name)
        document.record()
        self.documents.append(document)
        return document

    def _turn_to(self, document: Document, arriving: list[Run] | None = None) -> None:
        if self.case is self.document.case:
            self._record()
            self._sort_runs()
        self._keep_selection()
        # Colour maps are the user's taste, but limits belong to a case.
        colours = {key: replace(colours, low=None, high=None) for key, colours in self.colours.items()}
        selection = document.selection or self._fresh_selection() | {"scheme": self._scheme_for(document.case)}
        self.document, self._unrecorded = document, True  # A notebook may have edited it meanwhile.
        self.param.update(
            selection | {"colours": colours | selection["colours"]},
            case=document.case,
            case_name=document.name,
            true_model=document.true_model,
            runs=self.runs + (arriving or []),
            message="",
        )
        self._watch_case()
        self._record()
        self._sort_runs()

    def _keep_selection(self) -> None:
        self.document.selection = {name: getattr(self, name) for name in SELECTION}

    def _fresh_selection(self) -> dict[str, Any]:
        return {name: type(self).param[name].default for name in SELECTION} | {"compared": [], "colours": {}}

    def _scheme_for(self, case: Study) -> str:
        """The best that can run. The user's own choice goes on to a new case."""
        chosen = () if self.scheme == self._offered_scheme else (self.scheme,)
        fitting = [name for name in (*chosen, *case.preferred_schemes) if name in case.schemes]
        fallback = next(name for name in (self.scheme, "pjpi", *fitting) if name in case.schemes)
        scheme = next((name for name in fitting if not obstacle_to(case, name)), fallback)
        self._offered_scheme = "" if scheme in chosen else scheme
        return scheme

    def _settle(self) -> None:
        if self.case is not self.document.case:  # A script has set the attribute.
            known = next((each for each in self.documents if each.case is self.case), None)
            self._turn_to(known or (self._add(Document(self.case, self.case_name)) if self.case else Document()))
        self._record()
        self._sort_runs()
        self._show_time()


def _owner_of(run: Run, parts: list[Project]) -> Project:
    """Version 0.1.0 named a run's case, and saved only the open one. The others are made anew from their runs."""
    name, main = run.case_name or run.title, parts[-1]
    if run.case_name == main.case_name or (not run.case_name and run.case.kind == main.case.kind):
        return main
    if not any(part.case_name == name for part in parts):
        parts.insert(0, Project(run.case.copy(), name, run.true_model, run.scheme))
    return next(part for part in parts if part.case_name == name)
