"""Runs the screen without a terminal, and reads it as a user would."""

import asyncio
import time
from contextlib import asynccontextmanager

from satd.protocol.system.machine import Home
from satd.tui.app import Top

SMALL, LARGE = (80, 24), (160, 50)


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app
        self._told = []
        notify = self.app.notify
        self.app.notify = lambda text, **style: (self._told.append(text), notify(text, **style))

    def strips(self):
        return self.app.screen._compositor.render_strips()

    @property
    def text(self):
        return "\n".join(strip.text.rstrip() for strip in self.strips())

    def line_with(self, text):
        return next(line for line in self.text.splitlines() if text in line)

    async def press(self, *keys):
        await self.pilot.press(*keys)
        await self.settle()

    async def settle(self):
        """Until layout and drawing, which take turns, have nothing more to do."""
        before, deadline = None, time.monotonic() + 60
        while self.text != before or self._is_busy():
            assert time.monotonic() < deadline, f"it never came to rest:\n{self.text}"
            before = self.text
            await self.pilot.pause(0)

    def _is_busy(self):
        screen = self.app.screen
        widgets = screen.walk_children(with_self=True)
        is_queued = any(each.message_queue_size for each in (self.app, *widgets))
        return is_queued or screen._layout_required or screen._callbacks

    async def fill(self, *texts):
        """The fields of a form, and then confirm it."""
        for field, text in zip(self.app.screen.query("Input"), texts, strict=False):
            field.value = str(text)
        await self.press("enter")

    async def until(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, f"it never happened:\n{self.text}"
            await asyncio.sleep(0.05)

    async def sees(self, *texts):
        await self.until(lambda: all(text in self.text for text in texts))

    async def is_told(self, text):
        """By a notification, which may have left the screen by now."""
        await self.until(lambda: any(text in told for told in self._told))
        self._told.clear()


@asynccontextmanager
async def watching(satctl, job=None, size=SMALL):
    async with Top(Home(str(satctl.home)), job).run_test(size=size, notifications=True) as pilot:
        yield User(pilot)


@asynccontextmanager
async def showing(messages, size):
    """These messages, in place of a daemon's."""
    app = Top(Home("/nonexistent"))
    app.feed.run = asyncio.Event().wait
    async with app.run_test(size=size, notifications=True) as pilot:
        app.model.apply(messages)
        app.show_changes()
        await (user := User(pilot)).settle()
        yield user
