"""The manual's links lead somewhere, and its examples print what it says."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.conftest import ROOT, SATCTL

README = ROOT / "README.md"
MANUAL = sorted((ROOT / "docs").rglob("*.md"))


def name_of(page):
    return str(page.relative_to(ROOT))


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def links(page):
    return re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page))


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def run_console(block, served):
    """The result of the block's command, and the output that it shows."""
    command, answer = re.fullmatch(r"\$ (?:\./run )?(.*\nEOF\n)(.*)", block, re.DOTALL).groups()
    env = served.env | {"PATH": f"{Path(SATCTL).parent}:{served.env['PATH']}"}
    return subprocess.run(command, shell=True, env=env, capture_output=True, text=True), answer


def resolves(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", [README, ROOT / "CHANGELOG.md", *MANUAL], ids=name_of)
def test_each_link_leads_to_a_file_and_a_heading(page):
    assert [link for link in links(page) if not resolves(page, link)] == []


def test_the_readme_lists_every_page():
    assert set(map(name_of, MANUAL)) - set(links(README)) == set()


def test_the_readme_shows_the_answer_to_its_formula(served):
    (block,) = blocks(README, "console")
    result, answer = run_console(block, served)
    assert (result.returncode, result.stdout, result.stderr) == (10, answer, "")


def test_the_guide_shows_the_optimum_and_the_explanation(served):
    for block in blocks(ROOT / "docs/guide/optimising.md", "console"):
        result, answer = run_console(block, served)
        assert result.stdout.removeprefix("o 8\n").removeprefix("o 5\n") == answer


@pytest.mark.parametrize(
    "name", ["README.md", *(f"docs/guide/{n}.md" for n in ("python", "incremental", "optimising"))]
)
def test_python_examples_print_what_their_comments_say(name, served):
    examples = blocks(ROOT / name, "python")
    assert examples
    for example in examples:
        command = [sys.executable, "-W", "error", "-c", example]
        result = subprocess.run(command, env=served.env, cwd=ROOT, capture_output=True, text=True)
        assert (result.returncode, result.stderr) == (0, "")
        expected = re.findall(r"print\(.*\)  # (.*)", example)
        assert expected and set(expected) <= set(result.stdout.splitlines())


@pytest.mark.parametrize("page", MANUAL, ids=name_of)
def test_each_source_that_a_page_names_is_there(page):
    folders = "|".join(path.name for path in (ROOT / ".typecheck/satd").iterdir())
    named = re.findall(rf"`((?:{folders}|bench|tests)/[\w./-]*)`", prose(page))
    assert [name for name in named if not (ROOT / name).exists()] == []
