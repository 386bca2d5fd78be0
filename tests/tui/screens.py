"""Runs the screen without a terminal, and reads it as a user would."""

import asyncio
import functools
import time
from contextlib import asynccontextmanager

from satd.protocol.system.machine import Home
from satd.tui.app import Top

SMALL, LARGE = (80, 24), (160, 50)


def in_a_loop(test):
    @functools.wraps(test)
    def run(**fixtures):
        asyncio.run(test(**fixtures))

    return run


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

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
        """Layout and drawing take turns, as a pane's lines follow from its size."""
        for _ in range(4):
            await self.pilot.pause(0.02)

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


@asynccontextmanager
async def watching(satctl, job=None, size=SMALL):
    async with Top(Home(str(satctl.home)), job).run_test(size=size, notifications=True) as pilot:
        yield User(pilot)


@asynccontextmanager
async def showing(news, size):
    """These messages, in place of a daemon's."""
    app = Top(Home("/nonexistent"))
    app.feed.run = asyncio.Event().wait
    async with app.run_test(size=size) as pilot:
        app.model.apply(news)
        app.show_news()
        await (user := User(pilot)).settle()
        yield user
