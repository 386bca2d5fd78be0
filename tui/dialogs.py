"""Windows over the panes: a form, a confirmation, and the help."""

import os
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import NamedTuple

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.suggester import Suggester
from textual.widgets import Input, Label, Static

from ..client.transport.link import ClientError
from ..protocol.text import error_text
from .keys import in_order
from .phrases import NODE_MARKS

Act = Callable[..., Awaitable[str]]  # It takes the fields' texts, and gives a line for the user.


class PathSuggester(Suggester):
    """Completes the name of a file."""

    def __init__(self) -> None:
        super().__init__(use_cache=False, case_sensitive=True)

    async def get_suggestion(self, value: str) -> str | None:
        folder, start = os.path.split(os.path.expanduser(value))
        with suppress(OSError, ValueError), os.scandir(folder or ".") as entries:
            matches = (entry for entry in entries if entry.name.startswith(start))
            names = (f"{entry.name}/" if entry.is_dir() else entry.name for entry in matches)
            shown = (n for n in names if n.isprintable() and (start or not n.startswith(".")))
            return value + min(shown)[len(start) :]
        return None


class Field(NamedTuple):
    """One line of a form."""

    label: str
    hint: str = ""
    value: str = ""
    suggester: Suggester | None = None


class Form(ModalScreen[str]):
    """Asks for some texts. It stays open until `act` has worked, and says why it has not."""

    BINDINGS = in_order(
        {"escape": "dismiss", "down,tab": "app.focus_next", "up,shift+tab": "app.focus_previous"}
    )

    def __init__(self, title: str, fields: list[Field], act: Act) -> None:
        super().__init__()
        self._title = title
        self._fields = fields
        self._act = act
        self._is_acting = False

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog") as box:
            box.border_title = Content(self._title)
            box.border_subtitle = "enter confirms · esc goes back"
            for field in self._fields:
                with Horizontal(classes="field"):
                    yield Label(field.label)
                    yield Input(field.value, field.hint, suggester=field.suggester, compact=True)
            yield Static(id="outcome", markup=False)

    def on_mount(self) -> None:
        self.set_focus(self.query(Input).first())

    def on_input_submitted(self) -> None:
        if not self._is_acting:
            self._is_acting = True
            self.run_worker(self._try([field.value for field in self.query(Input)]))

    async def _try(self, texts: list[str]) -> None:
        outcome = self.query_one("#outcome", Static)
        outcome.set_classes("").update("Working…")
        try:
            text = await self._act(*texts)
        except (ClientError, OSError, ValueError) as error:
            outcome.set_classes("error").update(error_text(error))
        else:
            if self.is_active:  # The user may have left meanwhile.
                self.dismiss(text)
        self._is_acting = False


class Confirmation(ModalScreen[bool]):
    """Asks for a yes or a no."""

    BINDINGS = in_order({"y": "dismiss(True)", "n,escape,q": "dismiss(False)"})

    def __init__(self, title: str, text: str) -> None:
        super().__init__()
        self._title = title
        self._text = text

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog") as box:
            box.border_title = Content(self._title)
            box.border_subtitle = "y yes · n no"
            yield Static(self._text, markup=False)


_HELP = {
    "Moving": {
        "1 to 7": "switch views; tab goes to the next pane",
        "↑↓ ←→": "move in a pane, and fold the tree",
        "[ ]": "the job before and after, from any view",
        "q": "quit; jobs go on",
    },
    "Jobs": {
        "s": "submit a file",
        "p  r  c": "pause, resume, cancel",
        "+  -": "raise and lower the priority",
        "m  w": "save the model, write an HTML report",
        "d": "start the daemon",
    },
    "Cores": {
        "ROLE": "root, middle or leaf; a helper is a node's second solver",
        "CONF/S": "conflicts per second, now and lately",
        "FLIP/S": "a walker's flips per second",
        "BROKEN": "the fewest clauses that it has left unsatisfied",
        "LBD": "mean LBD of its new clauses; lower ones are better",
        "LEARNT": "learnt clauses that it holds",
        "IN/S OUT/S": "clauses per second from other cores, and offered to them",
        "LIMIT": "conflicts until its node stops, as with an only child",
    },
    "Nodes": {f"{mark.symbol} {mark.word}": mark.meaning for mark in NODE_MARKS.values()},
    "Sharing": {
        "limit": "clauses up to this size pass, beside the glue clauses",
        "AIMD": "limits rise while a core gets few clauses, and fall if many",
    },
}


class Help(ModalScreen[None]):
    """Explains the keys, the columns and the symbols."""

    BINDINGS = in_order({"escape,q,question_mark,f1": "dismiss"})

    def compose(self) -> ComposeResult:
        parts: list[tuple[str, str] | str] = []
        for title, entries in _HELP.items():
            parts.append((f"{title}\n", "bold"))
            for key, meaning in entries.items():
                parts += [(f" {key:<12}", "$accent"), f"{meaning}\n"]
        with VerticalScroll(classes="dialog", id="help") as box:
            box.border_title = "Help"
            box.border_subtitle = "↑↓ scroll · esc goes back"
            yield Static(Content.assemble(*parts).rstrip())
