"""What all panes share: they draw only the lines in sight, and repaint only those that changed."""

from functools import cached_property

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.content import Content
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from ..keys import in_order
from ..lines import Line, centred, cut, paragraph
from ..model import ViewModel
from ..palette import ACCENT, CURSOR, IDLE_CURSOR, PLAIN, REVERSE


class Pane(ScrollView, can_focus=False, inherit_bindings=False):
    """A widget whose subclass draws it as lines, from the view model."""

    def __init__(self, model: ViewModel) -> None:
        super().__init__()
        self.model = model
        self._lines: list[Line] = []
        self._captions = ("", "")

    @cached_property
    def _base_style(self) -> Style:
        """Its style, which never changes, and which Textual would work out for each line."""
        return self.rich_style

    def draw(self, width: int, height: int) -> list[Line]:
        raise NotImplementedError

    def captions(self) -> tuple[str, str]:
        """The texts for the top and the bottom of its border. It is called after `draw`."""
        return "", ""

    def redraw(self) -> None:
        width, height = self.scrollable_content_region.size
        if not width:
            return
        lines = [cut(line, width) for line in self.draw(width, height)[:height]]
        old = self._lines
        self._lines = lines + [[]] * (height - len(lines))
        changed = [y for y in range(height) if old[y : y + 1] != self._lines[y : y + 1]]
        if changed:
            self.refresh(*(Region(0, y, width, 1) for y in changed))
        if (captions := self.captions()) != self._captions:
            self._captions = captions
            self.border_title, self.border_subtitle = (Content(c) if c else None for c in captions)

    def render_line(self, y: int) -> Strip:
        line = self._lines[y] if y < len(self._lines) else []
        width = self.scrollable_content_region.width
        return Strip(line).adjust_cell_length(width).apply_style(self._base_style)

    def on_resize(self) -> None:
        self.redraw()

    def on_show(self) -> None:
        self.redraw()

    @staticmethod
    def notice(text: str, width: int, height: int) -> list[Line]:
        return centred(paragraph(text, width), width, height)


class Rows(Pane, can_focus=True):
    """A list of any length, with a heading and a cursor.

    Textual's own table and tree measure every row at each change, which takes too long with
    thousands of them.
    """

    BINDINGS = in_order(
        {
            "up,k": "move(-1)",
            "down,j": "move(1)",
            "pageup": "page(-1)",
            "pagedown": "page(1)",
            "home": "jump(0)",
            "end": "jump(-1)",
        }
    )
    headings = 1
    EMPTY = ""

    class Moved(Message):
        """The cursor has moved, and other panes follow it."""

    cursor = 0
    _count = 0
    _followed: tuple[int, int] | None = None  # The cursor and height, when last scrolled to it.

    def prepare(self, width: int) -> int:
        """Get ready to draw, perhaps setting the cursor. Returns the number of rows."""
        raise NotImplementedError

    def heading(self, width: int) -> Line:
        return []

    def row(self, index: int, width: int) -> Line:
        raise NotImplementedError

    def empty_text(self) -> str:
        return self.EMPTY if self.model.job_view or not self.model.chosen else "Asking the daemon…"

    def on_cursor_moved(self) -> None:
        """Note that the user has moved the cursor."""

    def draw(self, width: int, height: int) -> list[Line]:
        self.catch_up(width)
        count = self._count
        self.cursor = max(min(self.cursor, count - 1), 0)
        if not count:
            return self.notice(self.empty_text(), width, height)
        room = max(height - self.headings, 1)
        first = max(min(round(self.scroll_y), count - room), 0)
        if self._followed != (self.cursor, room):
            self._followed = self.cursor, room
            first = min(max(first, self.cursor - room + 1), self.cursor)
            self.set_reactive(ScrollView.scroll_y, first)
            self.scroll_target_y = self.vertical_scrollbar.position = first
        heading = [[Segment(" ", PLAIN), *self.heading(width - 1)]] * self.headings
        return heading + [self._marked(i, width) for i in range(first, min(first + room, count))]

    def shows_cursor(self) -> bool:
        return self.has_focus

    def _marked(self, index: int, width: int) -> Line:
        row = cut(self.row(index, width - 1), width - 1)
        if index != self.cursor or not self.shows_cursor():
            return [Segment(" ", PLAIN), *row]
        if self.app.no_color:
            style = REVERSE if self.has_focus else PLAIN
        else:
            style = CURSOR if self.has_focus else IDLE_CURSOR
        line = Segment.adjust_line_length([Segment("▌", ACCENT), *row], width, PLAIN)
        return list(Segment.apply_style(line, style))

    def move_to(self, index: int) -> None:
        if self._count:
            self.cursor = max(min(index, self._count - 1), 0)
            self._followed = None
            self.on_cursor_moved()
            self.post_message(self.Moved())
            self.redraw()

    def catch_up(self, width: int = 0) -> None:
        """Count the rows, even while hidden: a key may follow the one that shows this pane."""
        width = width or self.scrollable_content_region.width or self.app.size.width
        self._count = self.prepare(width - 1)
        self.virtual_size = Size(0, max(self._count + self.headings, 1))

    def action_move(self, step: int) -> None:
        self.catch_up()
        self.move_to(self.cursor + step)

    def action_page(self, step: int) -> None:
        self.action_move(step * max(self.size.height - self.headings - 1, 1))

    def action_jump(self, index: int) -> None:
        self.catch_up()
        self.move_to(index % max(self._count, 1))

    def on_click(self, event: events.Click) -> None:
        if (place := event.get_content_offset(self)) and place.y >= self.headings:
            self.move_to(round(self.scroll_y) + place.y - self.headings)

    def watch_scroll_y(self, old_value: float, new_value: float) -> None:
        super().watch_scroll_y(old_value, new_value)
        self.redraw()

    def watch_has_focus(self, _has_focus: bool) -> None:
        super().watch_has_focus(_has_focus)
        self.redraw()
