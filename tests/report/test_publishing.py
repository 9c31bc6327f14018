"""The page, as text and in a real browser."""

import hashlib
import html
import json
import re
import shutil
import subprocess
import sys

import pytest

from tests.conftest import ROOT, invoke
from tests.report.pages import Page
from tests.report.specs import NO_CHARTS, SMALL

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")

# The report allows no script, so a second page holds it in frames and measures those.
MEASURE = """<body>
<iframe src="{0}" width="1200" height="800"></iframe>
<iframe src="{0}" width="360" height="800"></iframe>
<script>
onload = () => {{
  const found = [...document.querySelectorAll("iframe")].map(frame => {{
    const page = frame.contentDocument, all = what => [...page.querySelectorAll(what)];
    const box = element => element.getBoundingClientRect();
    const cutOff = all("svg text").filter(text => {{
      const [inner, outer] = [box(text), box(text.ownerSVGElement)];
      return inner.left < outer.left - 2 || inner.right > outer.right + 2
        || inner.top < outer.top - 2 || inner.bottom > outer.bottom + 2;
    }});
    return {{
      sideways: page.documentElement.scrollWidth - page.documentElement.clientWidth,
      charts: all("svg").map(svg => box(svg).width),
      columns: new Set(all("svg").map(svg => box(svg).left)).size,
      cutOff: cutOff.map(text => text.textContent),
      fetched: frame.contentWindow.performance.getEntriesByType("resource").length,
    }};
  }});
  document.body.textContent = JSON.stringify(found);
}};
</script>"""


def chromium(folder, *arguments):
    quiet = ["--disable-background-networking", "--disable-component-update", "--no-first-run"]
    options = ["--headless", "--no-sandbox", "--disable-gpu", f"--user-data-dir={folder}/profile"]
    done = subprocess.run(
        [CHROMIUM, *options, *quiet, *arguments], capture_output=True, timeout=300, check=True
    )
    return done.stdout.decode()


@pytest.fixture(scope="module")
def page(canada):
    return Page((canada / "report.html").read_text("utf-8"))


def test_the_page_has_every_part(page):
    assert page.texts["h2"] == ["period", "cohort", "Assumptions", "Checks", "Reproduce"]
    assert page.texts["td"].count("✓ holds") == 5
    assert "30.6 years" in page.texts["p"]
    assert page.texts["pre"][0] == "wltlang run canada.wlt --out report --all"
    assert page.texts["pre"][1] == (ROOT / "specs" / "canada.wlt").read_text("utf-8")
    digest = hashlib.sha256((ROOT / "specs" / "data" / "canada.csv").read_bytes()).hexdigest()
    assert digest in page.texts["code"]


def test_links_lead_somewhere_and_nothing_is_fetched(page, canada):
    attributes = [one for each in page.tags.values() for one in each]
    ids = [one["id"] for one in attributes if "id" in one]
    assert len(ids) == len(set(ids))
    assert not {"script", "link", "img", "image"} & set(page.tags)
    for target in (one[key] for one in attributes for key in ("href", "xlink:href") if key in one):
        assert target[1:] in ids if target.startswith("#") else (canada / target).is_file()


def test_the_page_tells_nothing_of_the_machine(canada):
    assert str(canada.parent) not in (canada / "report.html").read_text("utf-8")


def test_a_csv_file_is_what_format_csv_prints(canada):
    printed = invoke("run", canada.parent / "canada.wlt", "--table", "cohort", "--format", "csv")
    assert (canada / "cohort.csv").read_text("utf-8") == printed.stdout


def test_a_failed_expect_is_published_as_failed(small, project):
    out = project.folder / "out"
    result = small(NO_CHARTS + "expect t.p[male, year 2020, age 60] = 40%", "--out", out)
    assert result.exit_code == 1
    assert result.stdout.startswith("FAILED expect t.p[male, year 2020, age 60] = 40%: found 50%")
    text = (out / "report.html").read_text("utf-8")
    assert "1 of 1 check failed" in text
    assert str(project.folder) not in text


def test_the_same_run_writes_the_same_bytes(small, project):
    listings = []
    for out in (project.folder / "a", project.folder / "b"):
        small("report r {\n charts = work\n}", "--out", out)
        listings.append(json.loads((out / ".wltlang-output").read_text()))
    assert "charts/work-by-year.svg" in listings[0]
    assert listings[0] == listings[1]


def test_a_spec_with_no_table(project):
    assert project.run("expect 1 = 1", "--out", project.folder / "out").exit_code == 0
    assert "holds" in (project.folder / "out" / "report.html").read_text("utf-8")


def test_a_plain_run_imports_no_heavy_library(project):
    spec = project.write("spec.wlt", "wlt 1\n" + SMALL)
    command = [sys.executable, "-X", "importtime", "-m", "wltlang", "run", spec]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert re.search(r"\| +jinja2$", imported, re.MULTILINE)
    assert not re.search(r"\| +(matplotlib|pandas|xlsxwriter)$", imported, re.MULTILINE)


# Between them they have lines, fans, bars, stacks, pyramids and the widest tables.
BROWSED = "canada british_columbia india us_longevity labour_market lost_earnings pension_reform"


@needs_chromium
@pytest.mark.parametrize("name", BROWSED.split())
def test_in_a_browser_wide_and_narrow(name, tmp_path):
    out, few = tmp_path / "out", ["--set=runs = 50"] * (name == "pension_reform")
    assert invoke("run", ROOT / "specs" / f"{name}.wlt", "--out", out, *few).exit_code == 0
    assert "is left out" not in (out / "report.html").read_text("utf-8")
    probe = tmp_path / "measure.html"
    probe.write_text(MEASURE.format((out / "report.html").as_uri()))
    dom = chromium(tmp_path, "--allow-file-access-from-files", "--dump-dom", probe.as_uri())
    wide, narrow = json.loads(html.unescape(re.search(r"<body>(.*)</body>", dom, re.DOTALL)[1]))
    for view, columns in ((wide, 2), (narrow, 1)):
        assert (view["sideways"], view["fetched"], view["cutOff"]) == (0, 0, [])
        assert view["columns"] == columns
        assert len(view["charts"]) == len(list((out / "charts").iterdir()))
        assert min(view["charts"]) > 300  # so that their text is about as large as the page's


@needs_chromium
def test_print_holds_the_tables_that_the_screen_folds_away(canada, tmp_path):
    pdf = tmp_path / "report.pdf"
    chromium(tmp_path, f"--print-to-pdf={pdf}", (canada / "report.html").as_uri())
    pages = len(re.findall(rb"/Type /Page\b", pdf.read_bytes()))
    assert 672 / 70 + 4 < pages < 30  # 672 rows, of which a page holds fewer than 70
