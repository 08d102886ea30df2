"""The lessons in a real JupyterLab."""

import json
import os
import re
from itertools import pairwise
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import pytest
from playwright.sync_api import expect

from tests.support.lab import Lab, chromium, find_chromium, serve
from tests.support.lessons import PATHS, TRAINING, read

# What is showing on a slide but reaches past the window, or past a part that would scroll it.
CUT_OFF = """() => [...document.querySelectorAll(
        '.jp-WindowedPanel-outer, .jp-deck-mod-visible, .jp-deck-mod-visible '
        + ':is(.cm-scroller, .jp-OutputArea-output, .jp-MarkdownOutput, .cfr-frame)'
    )].filter(part => {
        const box = part.getBoundingClientRect(), scrolls = part.matches('.jp-WindowedPanel-outer');
        return box.height > 0 && (
            box.top < 0 || box.bottom > innerHeight || box.left < 0 || box.right > innerWidth
            || part.scrollWidth > part.clientWidth + 2
            || (scrolls && part.scrollHeight > part.clientHeight + 2));
    }).map(part => part.className)"""

# Shows a slide with all its fragments and folded answers, and waits for it to be as wanted.
WHOLE_SLIDE = f"""async wanted => {{
    jupyterapp.shell.currentWidget.content.activeCellIndex = wanted.cells.at(-1);
    for (const deadline = Date.now() + 30000; ; ) {{
        await new Promise(requestAnimationFrame);
        const cells = [...document.querySelectorAll('.jp-Cell.jp-deck-mod-visible')];
        const showing = part => cells.filter(cell => cell.querySelector(part)?.offsetHeight).length;
        cells.forEach(cell => cell.querySelectorAll('details').forEach(part => part.open = true));
        const found = {{
            cells: cells.map(cell => Number(cell.dataset.windowedListIndex)),
            formulas: showing('mjx-container'),
            widgets: showing('.cfr-frame'),
            'cut off': ({CUT_OFF})(),
        }};
        const drawn = cells.every(cell => cell.querySelector('.jp-MarkdownOutput > *, .cm-line'));
        const same = JSON.stringify(found) === JSON.stringify(wanted);
        if ((drawn && same) || Date.now() > deadline) return found;
    }}
}}"""

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        reason = "No Chromium found: install it, or set CHROMIUM to a Chrome-like browser."
        (pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip)(reason)
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    with serve(folder) as server:
        yield server | {"folder": folder}


@pytest.fixture(scope="module")
def empty_lab(browser, server):
    lab = Lab(browser, server, PATHS[0].stem)
    lab.close_notebook()
    yield lab
    lab.close()


@pytest.fixture
def lab(empty_lab):
    yield empty_lab
    empty_lab.close_notebook()


def test_the_server_is_on_loopback_and_wants_its_token(server):
    assert server["url"].startswith("http://127.0.0.1:")
    direct = build_opener(ProxyHandler({}))
    with pytest.raises(HTTPError, match="403"):
        direct.open(f"{server['url']}api/contents")
    with direct.open(f"{server['url']}api/contents?token={server['token']}") as response:
        assert [entry["name"] for entry in json.load(response)["content"]] == ["notebooks"]


def test_lesson_00_opens_first_and_plays_a_hand(browser, server):
    lab = Lab(browser, server)
    expect(lab.page.locator(".jp-Notebook h1")).to_contain_text("Start here")
    expect(lab.cell("play_kuhn").locator("img")).to_be_visible()  # before any cell has run
    lab.run_all()
    table = lab.cell("play_kuhn")
    table.get_by_role("button", name="Deal").click()
    expect(table).to_contain_text("Your move")
    table.get_by_role("button", name="Bet").click()
    expect(table).to_contain_text(re.compile("You (win|lose) [12]"))
    expect(table).to_contain_text("Hands played: 1")
    expect(table).to_contain_text("The bot held the")

    # Saved and reopened, the widget is live while its kernel is, and a still picture afterwards.
    lab.command("docmanager:save")
    lab.page.reload()
    lab.wait_until_ready()
    expect(lab.cell("play_kuhn")).to_contain_text("Hands played: 1")
    lab.close_notebook()
    lab.open(f"notebooks/{PATHS[0].name}")
    expect(lab.cell("play_kuhn").locator("img")).to_be_visible()
    lab.close()


def step_through(lab):
    stepper = lab.cell("widgets.stepper")
    caption, tree, table = (stepper.locator(part) for part in ("output", ".cfr-tree", "table"))

    def places():
        origin = caption.bounding_box()["y"]
        return [round(part.bounding_box()["y"] - origin) for part in (tree, table)]

    stepper.get_by_role("button", name="Next").click()
    start = places()
    for step in range(3, 33):
        lab.page.keyboard.press("ArrowRight")
        expect(caption).to_have_text(f"step {step} of 32")
        assert places() == start
    stepper.get_by_role("slider").fill("15")
    stepper.get_by_role("button", name="Back").click()
    expect(stepper.locator(".cfr-lit")).to_contain_text("regret[I][a] +=")
    expect(stepper.locator(".cfr-changed")).to_have_text(["−3/4", "3/4"])
    assert stepper.bounding_box()["height"] < 600  # all of it shows in a 720-pixel window

    stepper.locator(".cfr-control-deal select").select_option(label="QK")
    expect(stepper.locator(".cfr-changed")).to_have_text(["1/4", "−1/4"])
    stepper.get_by_role("button", name="Play").click()
    expect(caption).not_to_have_text("step 15 of 32")
    stepper.get_by_role("button", name="Pause").click()
    stepper.locator(".cfr-control-player select").select_option(label="player 2")
    expect(stepper).to_contain_text("player 2's pass begins")


def move_the_sliders(lab):
    plot = lab.cell("widgets.convergence")
    slider = plot.get_by_role("slider")
    slider.press("Home")
    expect(plot.locator("tbody td")).to_have_text(["0.4583333"] * 5)
    short = plot.locator("polyline").first.get_attribute("points")
    slider.press("ArrowRight")
    expect(plot.locator("tbody td").first).to_have_text("0.2708333")
    assert plot.locator("polyline").first.get_attribute("points").startswith(f"{short} ")

    mine = lab.cell("widgets.exploit_me")
    expect(mine).to_contain_text("Exploitability: 0.250")
    mine.locator(".cfr-control-K_b .noUi-handle").press("Home")
    expect(mine).not_to_contain_text("Exploitability: 0.250")
    mine.get_by_role("button", name="Equilibrium").click()
    expect(mine).to_contain_text("Exploitability: 0.000")


def use_the_solution(lab):
    explorer = lab.cell("widgets.browse")
    explorer.locator(".cfr-control-line_1 select").select_option(label="check, bet …")
    explorer.locator(".cfr-control-hand select").select_option(label="K♦")
    expect(explorer).to_contain_text('"Kd bc Ks kb"')
    table = lab.cell("widgets.play")
    table.get_by_role("button", name="Deal").click()
    expect(table).to_contain_text("Your move")
    table.get_by_role("button", name="Bet").click()
    expect(table).to_contain_text(re.compile("You bet. The bot (folds|calls|raises)"))
    table.get_by_role("button", name="Reset score").click()
    expect(table).to_contain_text("Press Deal")


def type_a_river(lab):
    solver = lab.cell("widgets.river_solver")
    board = solver.locator(".cfr-control-board input")
    for typed, shown in (("ks ks", "Ks is repeated"), ("ah 10h 9H 3c 3d", "A♥ T♥ 9♥ 3♦ 3♣")):
        board.fill(typed)
        board.press("Enter")
        expect(solver).to_contain_text(shown)
    solver.locator(".cfr-control-line select").select_option(label="bet 50 …")
    expect(solver).to_contain_text("Player 2 to act. Pot: 150.")


# Opening a lesson takes a while, so its controls are tried in the same visit as its slides.
CONTROLS = {"05": step_through, "06": move_the_sliders, "12": use_the_solution, "14": type_a_river}


def needed_by_the_widgets(path):
    """nbval runs every cell, so the other outputs are shown here as stored."""
    code = {n: cell.source for n, cell in enumerate(read(path).cells) if cell.cell_type == "code"}
    last = max((n for n in code if "widgets." in code[n]), default=-1)
    return [min(code), last] if path.name.startswith("14") else [n for n in code if n <= last]


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_widgets_come_alive_and_everything_fits_as_a_page_and_as_slides(lab, path):
    whole = bool(os.environ.get("RUN_EVERY_LESSON"))
    live = whole or not path.name.startswith(TRAINING)
    lab.open(f"notebooks/{path.name}", kernel=live)
    if live:
        lab.run_all() if whole else lab.run_cells(needed_by_the_widgets(path))
    for call in (
        re.findall(r'"(widgets\.\w+\(\w*)', path.read_text(encoding="utf-8")) if live else ()
    ):
        expect(lab.cell(call).locator(".cfr-frame > *")).to_be_visible()
    if use := CONTROLS.get(path.name[:2]):
        use(lab)
    too_wide = lab.page.evaluate(
        """[...document.querySelectorAll(':is(.jp-OutputArea-output, .jp-RenderedMarkdown)')]
            .concat(...document.querySelectorAll('.widget-box'))
            .filter(part => part.scrollWidth > part.clientWidth + 1)
            .map(part => part.textContent)"""
    )
    assert too_wide == []
    faded = "parts => parts.filter(part => getComputedStyle(part).opacity < 1).length"
    assert lab.page.locator(".cfr-frame, .cfr-text").evaluate_all(faded) == 0
    expect(lab.page.locator("[data-mime-type$='stderr'], .cfr-error, mjx-merror")).to_have_count(0)

    lab.present()
    cells = read(path).cells
    starts = [n for n, cell in enumerate(cells) if cell.metadata.slideshow.slide_type == "slide"]
    for start, end in pairwise([*starts, len(cells)]):
        slide = cells[start:end]
        prose = [cell.source for cell in slide if cell.cell_type == "markdown"]
        code = [cell.source for cell in slide if cell.cell_type == "code"]
        wanted = {
            "cells": list(range(start, end)),
            "formulas": sum("$" in text for text in prose),
            "widgets": live * sum(bool(re.search(r"(?m)^widgets\.", text)) for text in code),
            "cut off": [],
        }
        assert lab.page.evaluate(WHOLE_SLIDE, wanted) == wanted, slide[0].source[:60]


def test_a_widget_is_live_on_its_slide(lab):
    lab.open(f"notebooks/{PATHS[5].name}")
    lab.run_cells(needed_by_the_widgets(PATHS[5]))
    lab.present()
    stepper = lab.page.locator(".jp-deck-mod-visible", has=lab.page.locator(".cfr-listing"))
    showing = 0
    for cell in read(PATHS[5]).cells:  # each key adds a fragment, or starts the next slide
        showing = 1 if cell.metadata.slideshow.slide_type == "slide" else showing + 1
        expect(lab.page.locator(".jp-Cell.jp-deck-mod-visible")).to_have_count(showing)
        if cell.source.startswith("widgets.stepper"):
            break
        lab.page.keyboard.press("ArrowDown")
    stepper.get_by_role("button", name="Next").click()
    lab.page.keyboard.press("ArrowRight")
    stepper.locator(".cfr-control-deal select").select_option(label="KJ")
    expect(stepper).to_contain_text("At KJ, player 1 sees only K")
    assert lab.page.evaluate(CUT_OFF) == []

    # As the teaching guide says: the margin takes the keys back, and the corner's deck leaves.
    stepper.click(position={"x": 20, "y": 400})
    lab.page.keyboard.press("ArrowDown")
    expect(lab.page.locator(".jp-deck-mod-visible").first).to_contain_text("Some things to try")
    lab.page.locator(".jp-Deck-Remote [title*='Exit']").click()
    expect(lab.page.locator(".jp-Deck")).to_have_count(0)
