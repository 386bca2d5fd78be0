"""Every view, as text. After a change, read the diff of `pytest -n0 --snapshot-update`."""

import time

import pytest

from satd.tui.dashboard import VIEWS
from tests.tui.scenes import scene
from tests.tui.screens import LARGE, SMALL, showing

KEYS = {"tree": ["down"], "sharing": ["down", "left"], "cores": ["down"]}


@pytest.fixture(autouse=True)
def in_utc():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "UTC")
        patch.delenv("NO_COLOR", raising=False)
        time.tzset()
        yield
    time.tzset()


@pytest.mark.parametrize("cores", [2, 64])
@pytest.mark.parametrize("size", [SMALL, LARGE], ids=["80x24", "160x50"])
async def test_views(size, cores, snapshot):
    async with showing(scene(cores), size) as user:
        for number, view in enumerate(VIEWS, 1):
            if cores == 2 or view not in ("progress", "jobs", "log"):
                await user.press(str(number), *KEYS.get(view, ()))
                assert user.text == snapshot(name=view)


@pytest.mark.parametrize("key", ["question_mark", "s", "c"])
async def test_dialogs(key, snapshot):
    async with showing(scene(2), SMALL) as user:
        await user.press(key)
        assert user.text == snapshot
