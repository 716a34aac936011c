"""What stands over every page: the history of the open case, the message, and the time on show."""

from pjpi_app.state import State
from pjpi_app.widgets import Button, Slider, Text, row


class Strips:
    """It follows the state from the start. A strip takes no room while it has nothing to say."""

    def __init__(self, state: State) -> None:
        self._state = state
        self.undo = Button("↶", self._undo, name="Undo", css="quiet")
        self.redo = Button("↷", state.redo, name="Redo", css="quiet")
        self.history = row(self.undo, self.redo, css="history")
        self._message = Text(css="message grow")
        dismiss = Button("Dismiss", lambda: state.param.update(message=""), css="quiet")
        self.banner = row(self._message, dismiss, css="banner")
        self.caption, self.lacking = Text(css="time-step"), Text(css="caption warning grow one-line")
        self.slider = Slider("Time step", lambda step: state.param.update(time_step=int(step)), css="bare")
        self.time = row(self.caption, self.slider, self.lacking, css="time-strip")
        state.observers.append(self.draw)
        self.draw()

    def draw(self) -> None:
        self._message.text, self.banner.visible = self._state.message, bool(self._state.message)
        self._draw_history()
        self._draw_time()

    def _undo(self) -> None:
        """The corners of an outline that has been begun go first."""
        if draft := self._state.draft:
            self._state.draft = draft._replace(corners=draft.corners[:-1]) if len(draft.corners) > 1 else None
        else:
            self._state.undo()

    def _draw_history(self) -> None:
        done, undone = self._state.document.done[1:], self._state.document.undone
        last = "The last corner" if self._state.draft else done[-1].label if done else ""
        self.undo.disabled, self.undo.help = not last, f"Undo: {last}" if last else "Nothing to undo in this case"
        self.redo.disabled, self.redo.help = not undone, f"Redo: {undone[-1].label}" if undone else "Nothing to redo"

    def _draw_time(self) -> None:
        state, count = self._state, len(self._state.steps)
        step, words = min(state.time_step, count - 1), str(state.step_on_show)
        self.time.visible = count > 1
        self.caption.text = f"{words[0].upper()}{words[1:]} · survey {step + 1} of {count}"
        self.slider.end, self.slider.value = max(count - 1, 1), step
        shown = dict.fromkeys([state.selected, *state.compared])
        lacking = [run.title for run in shown if run and run.time_step is None]
        lacking += ["the open case"] * (not state.case_has_time)
        self.lacking.text = f"No survey at this time in: {'; '.join(lacking)}" if lacking else ""
