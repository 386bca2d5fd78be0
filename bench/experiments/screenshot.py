"""The README's picture: `satctl top` on a real daemon, in the middle of a real job."""

import asyncio
import re
from argparse import ArgumentParser, Namespace
from contextlib import chdir
from pathlib import Path

from satd.client import Client
from satd.protocol.system.machine import Home
from satd.tui.app import Top

from ..harness.fixtures import EXAMPLES, warm_daemon

_SIZE = (140, 48)
_ACTORS = 4
_REFUTED = 0.4  # When the picture is taken.


async def _picture(home: str) -> str:
    app = Top(Home(home))
    async with app.run_test(size=_SIZE) as pilot:
        while not (job_view := app.model.job_view) or job_view.report.stats["refuted"] < _REFUTED:
            await asyncio.sleep(0.05)
        await pilot.pause()
        return app.export_screenshot(title="satctl top")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("out", type=Path)


def run(args: Namespace) -> None:
    with warm_daemon(_ACTORS) as home:
        client = Client(home)
        # Files go by relative names, so that the picture shows no folder of this machine.
        with chdir(EXAMPLES):
            client.solve("queens8.cnf")
            client.solve("pigeons6.cnf", certify=True)
            client.solve("pigeons13.cnf")
            client.submit("waerden160.cnf")
        svg = asyncio.run(_picture(home))
    # A picture in a page cannot load fonts.
    svg = re.sub(r"@font-face \{.*?\}", "", svg, flags=re.DOTALL)
    svg = svg.replace("Fira Code,", "DejaVu Sans Mono, Menlo, Consolas,")
    args.out.write_text(re.sub(r"\s*\n\s*", "\n", svg), encoding="utf-8")
