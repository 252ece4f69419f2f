"""The report, as headless Chromium lays it out."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

pytestmark = pytest.mark.skipif(not shutil.which("chromium") and "CI" not in os.environ, reason="needs chromium")

HOSTILE = "<script>document.title='broken'</script>=1+1 杭"

# The page forbids scripts, so a second page measures it from outside.
INSPECTOR = """<iframe src="page.html" style="width:WIDTHpx;height:900px;border:0"></iframe><pre id="out"></pre>
<script>
onload = () => {
  const page = frames[0].document, all = selector => [...page.querySelectorAll(selector)];
  const box = element => element.getBoundingClientRect();
  const inside = (a, b) =>
    a.left >= b.left - 1 && a.right <= b.right + 1 && a.top >= b.top - 1 && a.bottom <= b.bottom + 1;
  out.textContent = JSON.stringify({
    title: page.title,
    text: page.body.textContent,
    active: all("script, link, img, iframe, [src], [onload], [onerror], a:not([href^='#'])").length,
    deadLinks: all("a").filter(link => !page.querySelector(link.getAttribute("href"))).length,
    ranking: all("#ranking tbody tr").map(row => [...row.cells].map(cell => cell.textContent)),
    captions: all("figcaption").map(caption => caption.textContent),
    axes: all("svg").map(svg =>
      [...svg.querySelectorAll("text")].filter(text => /\\(.+\\)/.test(text.textContent)).length),
    clipped: all("svg text").filter(text => !inside(box(text), box(text.closest("svg")))).map(text => text.textContent),
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  });
};
</script>"""


def chromium(folder, *arguments):
    quiet = ["--disable-gpu", "--no-first-run", "--disable-background-networking", "--disable-component-update"]
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    command = ["chromium", "--headless", f"--user-data-dir={folder / 'profile'}", *quiet]
    return subprocess.run(
        [*command, *as_root, *arguments], check=True, capture_output=True, text=True, timeout=120
    ).stdout


def inspect(folder, width=1100):
    (folder / "inspector.html").write_text(INSPECTOR.replace("WIDTH", str(width)))
    dom = chromium(folder, "--allow-file-access-from-files", "--dump-dom", (folder / "inspector.html").as_uri())
    page = json.loads(html.unescape(re.search(r'<pre id="out">(.*?)</pre>', dom, re.S)[1]))
    assert (page["active"], page["deadLinks"], page["overflow"], page["clipped"]) == (0, 0, 0, [])
    assert set(page["axes"]) == {2}, "both axes of every plot carry units"
    assert not re.search(r"\b(NaN|inf)\b", page["text"])
    return page


def run(program, folder, *arguments):
    subprocess.run([program, *arguments], cwd=folder, check=True, capture_output=True)


def test_one_run_has_every_plot_and_prints(program, h25, tmp_path):
    run(program, tmp_path, "report", h25, "-o", "page.html")
    page = inspect(tmp_path)
    assert page["ranking"][0][2:4] == ["Past ultimate limit", "1/262 hogging"]
    wanted = ["Section", "Ground and building", "Differential", "Along the building", "Head settlement", "Protrusion"]
    wanted += ["each tip yields", "Pile and ground", "Friction", "Axial force", "Bending moments"]
    assert all(any(words in caption for caption in page["captions"]) for words in wanted)
    assert "Assumed" in page["text"] and "Water balance" in page["text"]
    chromium(tmp_path, f"--print-to-pdf={tmp_path / 'page.pdf'}", (tmp_path / "page.html").as_uri())
    assert 2 <= len(re.findall(rb"/Type /Page\b", (tmp_path / "page.pdf").read_bytes())) <= 4

    run(
        program,
        tmp_path,
        "report",
        h25,
        "-o",
        "page.html",
        "--limit",
        "serviceability=1/100",
        "--limit",
        "ultimate=1/50",
    )
    assert inspect(tmp_path)["ranking"][0][2] == "Within limits"


@pytest.mark.parametrize("rows, columns", [(1, 1), (20, 25)])
def test_one_pile_or_500_with_hostile_names(program, meshes, tmp_path, rows, columns):
    model = (meshes / "h-25.toml").read_text()
    model = re.sub(r"\[frame\].*?\n\n|\[\[pile\]\].*?\n\n", "", model, flags=re.S)
    model = re.sub(r'(title|note|name) = "(H-25.*|Assumed.*|clay|A)"', lambda found: f'{found[1]} = "{HOSTILE}"', model)
    for pile in range(rows * columns):
        at = [pile % columns * 1.5, pile // columns * 0.75]
        model += f'[[pile]]\nname = "{HOSTILE}{pile}"\ntype = "precast"\nat = {at}\nlength = "to_base"\n'
    (tmp_path / "model.toml").write_text(model)
    quick = [
        "--set",
        "mesh.size=[6, 6, 10]",
        "--set",
        "time={ end = '900 day', scheme = 'backward_euler', step = '300 day' }",
    ]
    run(program, tmp_path, "run", "model.toml", *quick)
    run(program, tmp_path, "report", "model.vtkhdf", "-o", "page.html")
    page = inspect(tmp_path)
    assert page["title"] == HOSTILE and f"{HOSTILE}0" in page["text"]


@pytest.mark.parametrize("count", [2, pytest.param(100, marks=pytest.mark.long)])
def test_two_scenarios_or_100_are_ranked(program, meshes, tmp_path, count):
    study = f"format = 1\nmodel = '{meshes / 'h-25.toml'}'\n[[axis]]\nname = 'drawdown'\n"
    for head in range(1, count + 1):
        study += (
            f"[[axis.alternative]]\nname = '{head} cm'\nset.load.0.head = '{head} cm'\nset.mesh.size = [6, 6, 10]\n"
        )
        study += "set.time = { end = '900 day', scheme = 'backward_euler', step = '300 day' }\n"
    (tmp_path / "study.toml").write_text(study)
    run(program, tmp_path, "study", "study.toml", "-o", ".")
    (tmp_path / "report.html").rename(tmp_path / "page.html")
    page = inspect(tmp_path, width=800)
    assert [row[1] for row in page["ranking"]] == [f"{head} cm" for head in range(count, 0, -1)]
    assert sum("Bending moments" in caption for caption in page["captions"]) == min(count, 20)
