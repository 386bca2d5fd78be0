"""The HTML page of `satctl report`."""

import shutil
from collections import Counter
from html.parser import HTMLParser

from satd.protocol.messages import views
from satd.protocol.system.machine import Home
from satd.tui.model import ViewModel
from satd.tui.report import fetch_job_view, render
from tests import formulas
from tests.conftest import EASY, HARD, QUEENS
from tests.tui.scenes import scene
from tests.tui.test_keys import NASTY, NASTY_SHOWN
from tests.tui.test_terminal import on_terminal

SMALL_NODES = {"node_conflicts": 50, "fanout": 2, "flow_interval": 20, "flow_ticks": 0}


class Page(HTMLParser):
    """It fails on a tag that is closed out of turn."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.classes = Counter(), set(), Counter()
        self.text, self.deepest, self._open = "", 0, []
        self.feed(html)
        assert not self._open

    def handle_starttag(self, tag, attributes):
        self.tags[tag] += 1
        self.attributes.update(name for name, _ in attributes)
        self.classes[tag, dict(attributes).get("class")] += 1
        self._open += [tag] * (tag != "meta")
        self.deepest = max(self.deepest, len(self._open))

    def handle_endtag(self, tag):
        assert self._open.pop() == tag

    def handle_data(self, data):
        self.text += data


def has_all_parts(job_view):
    figures = [job_view.curve(name) for name in ("lbd", "imported") if name in job_view.head.series]
    flows = [job_view.flow_curve(core, is_recent=False) for core in job_view.flow.series]
    plotted = [curve for curve in figures + flows if len(curve.times) > 1]
    return len(job_view.nodes) > 9 and len(job_view.lanes) == 3 and len(plotted) == 5


def test_a_report_has_every_node_each_cores_timeline_and_plots_and_loads_nothing(satctl):
    info = satctl.start(3).solve(HARD, mode="tree", options=SMALL_NODES, time_limit=1.5)
    assert info.reason == "the time limit of 1.5 s was reached"
    while not has_all_parts(fetch_job_view(Home(str(satctl.home)), info.job)):
        assert info.stats["wall_s"] < 60
        satctl.client.resume(info.job, time_limit=1.5)
        info = satctl.client.wait(info.job)
    satctl("daemon", "stop")
    result = satctl("report", info.job)
    page = Page(result.stdout)
    assert result.returncode == 0 and "time limit" in info.reason and info.reason in page.text
    assert page.classes["div", "node"] + page.classes["summary", "node"] == info.stats["nodes"] > 9
    assert all(text in page.text for text in ("core 0", "core 2", "searching node", "Mean LBD"))
    assert page.classes["polyline", "c3"] == 1 and page.classes["polyline", "c1"] > 5
    assert not page.attributes & {"src", "href"} and not page.tags.keys() & {"script", "link"}
    assert "url(" not in result.stdout and "@import" not in result.stdout


def test_constraints_are_in_the_numbering_of_the_input(served):
    spread = [[literal * 1000 for literal in clause] for clause in formulas.pigeons(8, 7)]
    options = SMALL_NODES | formulas.NO_STRUCTURE
    job = served.client.solve(spread, mode="tree", options=options, cores=1).job
    words = Page(served("report", job).stdout).text.replace("\xac", " ").split()
    variables = {word.strip("()") for word in words if word[0] == "x" and word[1:2].isdigit()}
    numbers = {int(variable[1:]) for variable in variables}
    invented = {number for number in numbers if 56_000 < number < 56_100}
    assert numbers - invented and all(number % 1000 == 0 for number in numbers - invented)


def test_a_name_or_label_is_plain_text(served, tmp_path):
    (bad := tmp_path / '"><img src=x onerror=a()>\x1b\udcff').write_text("no formula")
    label = f"</title></style><script>a()</script>{NASTY}"
    html = served("report", served.client.solve(bad, label=label).job).stdout
    page = Page(html)
    assert not page.tags.keys() & {"img", "script"} and html.replace("\n", "").isprintable()
    assert f"</script>{NASTY_SHOWN}" in page.text
    assert page.text.count('"><img src=x onerror=a()>\\x1b\\udcff') == 4  # With the error's place.


def test_on_a_terminal_it_goes_to_a_file_and_replaces_only_a_report(served, tmp_path):
    job = served.client.solve(QUEENS).job
    for _ in range(2):
        with on_terminal(served, "report", job, cwd=tmp_path) as terminal:
            assert terminal.wait() == 0
    assert "SAT" in Page((tmp_path / f"job-{job}.html").read_text()).text
    shutil.copy(EASY, formula := tmp_path / "mine.cnf")
    for path, cause in {formula: "it exists already", tmp_path / "no/a": "No such file"}.items():
        result = served("report", job, "-o", path)
        assert result.returncode == 1 and f"cannot write {path}: {cause}" in result.stderr
    assert formula.read_text() == EASY.read_text() and len(list(tmp_path.iterdir())) == 2
    assert "there is no job" in served("report", 10**9).stderr


def test_a_tree_of_the_greatest_depth_is_not_nested_beyond_what_browsers_take():
    model = ViewModel()
    model.apply(scene(2))
    model.apply(views.NodeView(n, n - 1, n - 7, 2.0**-n, 1, [n, 0], 1) for n in range(11, 1008))
    page = Page("".join(render(model.job_view)))
    assert page.classes["div", "node"] + page.classes["summary", "node"] == 1008
    assert page.deepest < 200
