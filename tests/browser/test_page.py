"""The viewer page in headless Chromium, offline, as the binary writes it.

Needs `chromium` on PATH (or its path in CHROMIUM), and `pip install pytest playwright`:

    SURFCURV=target/release/surfcurv pytest tests/browser
"""

import os
import shutil
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
from playwright.sync_api import Browser, Page, expect, sync_playwright

SURFCURV = Path(os.environ.get("SURFCURV", "target/release/surfcurv")).resolve()
DATA = Path(__file__).resolve().parents[2] / "data"
# The middle of the canvas, which is the window less the side bar.
WINDOW, MIDDLE = (820, 700), (250, 350)

Show = Callable[..., Page]


@pytest.fixture(scope="module")
def browser() -> Iterator[Browser]:
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert chromium, "install Chromium, or set CHROMIUM to its path"
    with sync_playwright() as playwright:
        # WebGL in software, so that no graphics card is needed.
        yield playwright.chromium.launch(executable_path=chromium, args=["--enable-unsafe-swiftshader"])


@pytest.fixture
def show(browser: Browser, tmp_path: Path) -> Iterator[Show]:
    """Runs a command and opens its page, which must log no error and load nothing else."""
    context = browser.new_context(offline=True, viewport={"width": WINDOW[0], "height": WINDOW[1]})
    page, file = context.new_page(), tmp_path / "page.html"
    faults: list[str] = []
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
    page.on("request", lambda request: faults.append(request.url) if request.url != file.as_uri() else None)

    def run(*arguments: str | Path) -> Page:
        subprocess.run([SURFCURV, *arguments, "--picture", file], cwd=tmp_path, check=True)
        page.goto(file.as_uri())
        expect(page.locator("#status")).to_be_hidden(timeout=60_000)
        return page

    yield run
    context.close()
    assert faults == []


@pytest.fixture
def ball(tmp_path: Path) -> Path:
    """A sphere of radius 2. A little noise keeps its curvature from being one number."""
    path = tmp_path / "ball.ply"
    subprocess.run([SURFCURV, "generate", "sphere:2", "--vertices", "1500", "--noise", "0.001", "-o", path], check=True)
    return path


def settle(page: Page) -> None:
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def drawing(page: Page, canvas: str = "#view") -> int:
    """A fingerprint of a canvas's pixels."""
    settle(page)
    return hash(page.locator(canvas).evaluate("(canvas) => canvas.toDataURL()"))


def pixel(page: Page, x: int, y: int) -> list[int]:
    """Red, green, blue and opacity."""
    settle(page)
    read = """(canvas, [x, y]) => {
        const copy = new OffscreenCanvas(1, 1).getContext("2d");
        copy.drawImage(canvas, -x, -y);
        return [...copy.getImageData(0, 0, 1, 1).data];
    }"""
    return list(page.locator("#view").evaluate(read, [x, y]))


def values_at(page: Page, x: int, y: int) -> dict[str, str]:
    page.mouse.move(x, y)
    settle(page)
    names, values = (page.locator(f"#readout {tag}").all_text_contents() for tag in ("dt", "dd"))
    return dict(zip(names, (value.replace("\N{MINUS SIGN}", "-") for value in values), strict=True))


def numbers(text: str) -> list[float]:
    return [float(part) for part in text.split(",")]


def test_the_pointer_reads_the_values_of_the_near_side(show: Show, ball: Path) -> None:
    page = show("curvature", ball, "--view", "-x")
    values = values_at(page, *MIDDLE)
    assert numbers(values["vertex at"]) == pytest.approx([-2, 0, 0], abs=0.15)
    assert numbers(values["normal"]) == pytest.approx([-1, 0, 0], abs=0.08)
    assert float(values["mean_curvature"]) == pytest.approx(0.5, rel=0.02)
    assert float(values["gauss_curvature"]) == pytest.approx(0.25, rel=0.02)
    assert values_at(page, 5, 5) == {}


def test_dragging_turns_and_the_wheel_zooms(show: Show, ball: Path) -> None:
    page = show("normals", ball, "--view", "z", "--up", "y")
    first = drawing(page)
    page.mouse.move(100, 350)
    page.mouse.down()
    page.mouse.move(336, 350)
    page.mouse.up()
    assert numbers(values_at(page, *MIDDLE)["normal"]) == pytest.approx([-1, 0, 0], abs=0.08)
    assert pixel(page, 5, 350)[3] == 0
    page.mouse.wheel(0, -400)
    page.wait_for_timeout(200)
    assert pixel(page, 5, 350)[3] == 255
    page.get_by_text("Reset view").click()
    assert drawing(page) == first


def test_the_range_sets_the_colours_and_the_histogram(show: Show, ball: Path) -> None:
    page = show("curvature", ball, "--range", "-0.6,0.6")
    expect(page.locator("#low")).to_have_value("-0.6")
    red, _, blue, _ = pixel(page, *MIDDLE)
    assert red > blue + 80
    histogram = drawing(page, "#histogram")

    page.fill("#high", "100")
    red, _, blue, _ = pixel(page, *MIDDLE)
    assert abs(red - blue) < 10
    assert drawing(page, "#histogram") != histogram

    page.fill("#low", "1")
    expect(page.locator("#outside")).to_contain_text("100.0 % below")
    page.fill("#low", "200")
    expect(page.locator("#low")).to_have_attribute("aria-invalid", "true")
    page.get_by_text("Full range").click()
    assert [float(page.input_value(end)) for end in ("#low", "#high")] == pytest.approx([0.5, 0.5], rel=0.05)


def test_each_field_and_overlay_has_its_own_drawing(show: Show) -> None:
    # On a round torus K is a multiple of k2, and the two look the same.
    page = show("curvature", DATA / "voxel_ellipsoid.vtp")
    drawings = [drawing(page)]
    for field in ("gauss_curvature", "k2", "shape_index", "normal", "none"):
        page.select_option("#field", label=field)
        drawings.append(drawing(page))
    for overlay in ("Wireframe", "Direction of k1", "Direction of k2"):
        page.get_by_label(overlay).check()
        drawings.append(drawing(page))
    assert len(set(drawings)) == len(drawings)
    expect(page.get_by_label("Creases")).to_be_disabled()


def test_creases_can_be_hidden(show: Show, tmp_path: Path) -> None:
    corner = tmp_path / "corner.obj"
    corner.write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n")
    page = show("curvature", corner, "--creases", "30")
    shown = drawing(page)
    page.get_by_label("Creases").uncheck()
    assert drawing(page) != shown


def test_refinement_shows_both_meshes(show: Show, ball: Path) -> None:
    page = show("refine", ball, "--uniform", "--steps", "1")
    expect(page.locator("#captions span")).to_contain_text(["2996 faces", "11984 faces"])
    before, after = (float(values_at(page, x, 350)["indicator"]) for x in (125, 375))
    assert 0 < after < before / 2


def test_a_file_name_stays_text(show: Show, ball: Path) -> None:
    name = "<img src=x onerror=alert(1)><!--<script>&amp;'{data}.ply"
    page = show("curvature", ball.rename(ball.with_name(name)))
    expect(page.locator("h1")).to_have_text(name)
    assert page.title() == name
    assert page.locator("img").count() == 0
