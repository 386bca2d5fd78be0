"""The README's picture: `satctl top` on a real daemon, in the middle of a real job."""

import asyncio
import re
from pathlib import Path

from satd.client import Client
from satd.protocol.machine import Home
from satd.tui.app import Top

from .product import warm_daemon

_EXAMPLES = Path(__file__).parents[1] / "examples"
_SIZE = (140, 42)


async def _picture(home: str, seconds: float) -> str:
    app = Top(Home(home))
    async with app.run_test(size=_SIZE):
        await asyncio.sleep(seconds)
        return app.export_screenshot(title="satctl top")


def take(path: Path, formula: Path | None, cores: int, seconds: float) -> None:
    with warm_daemon(cores) as env:
        client = Client(home := env["SATD_HOME"])
        for name in ("queens8", "pigeons6"):
            client.solve(_EXAMPLES / f"{name}.cnf")
        client.pause(client.submit(_EXAMPLES / "pigeons13.cnf", label="for tonight", priority=-1))
        client.submit(formula or _EXAMPLES / "pigeons13.cnf", mode="tree")
        svg = asyncio.run(_picture(home, seconds))
    # A picture in a page cannot load fonts.
    svg = re.sub(r"@font-face \{.*?\}", "", svg, flags=re.DOTALL)
    svg = svg.replace("Fira Code,", "DejaVu Sans Mono, Menlo, Consolas,")
    path.write_text(re.sub(r"\s*\n\s*", "\n", svg), encoding="utf-8")
