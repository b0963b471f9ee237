"""The query editor, by keyboard alone."""

import pytest
from playwright.sync_api import expect

from tests.server.browser.driving import editor, in_one_browser, press, visit
from tests.server.serving import M

pytestmark = [pytest.mark.slow, in_one_browser]


def offered(page):
    return page.get_by_role("listbox").locator(".text")


def test_completion_adds_the_prefix_and_is_undone_in_one_step(page, museum):
    visit(page, museum, tab="history")
    editor(page).fill("SELECT * { ?work a ")
    page.keyboard.type(":W")
    expect(offered(page)).to_have_text([":Watercolour", ":Wing", ":WorkOnPaper"])
    press(page, "ArrowUp")
    active = page.locator(f"#{editor(page).get_attribute('aria-activedescendant')}")
    expect(active).to_contain_text(":WorkOnPaper")
    press(page, "Enter")
    expect(editor(page)).to_have_value(f"PREFIX : <{M}>\nSELECT * {{ ?work a :WorkOnPaper")
    press(page, "Control+z")
    expect(editor(page)).to_have_value("SELECT * { ?work a :W")

    editor(page).fill(f"PREFIX m: <{M}>\nASK {{ ?work ")
    page.keyboard.type("ris")
    expect(offered(page).first).to_have_text("m:risk")
    press(page, "Tab", "Space", "?", "Control+Space")
    expect(offered(page)).to_have_text(["?work"])
    press(page, "Enter")
    expect(editor(page)).to_have_value(f"PREFIX m: <{M}>\nASK {{ ?work m:risk ?work")

    editor(page).fill("PREFIX ")
    page.keyboard.type("foa")
    expect(offered(page)).to_have_text(["foaf: <http://xmlns.com/foaf/0.1/>"])
    press(page, "Escape", "Tab")
    expect(editor(page)).not_to_be_focused()
    expect(editor(page)).to_have_value("PREFIX foa")


def test_typing_is_never_changed_by_a_completion_that_was_not_chosen(page, museum):
    visit(page, museum, tab="history")
    editor(page).fill("")
    page.keyboard.type("select ?w {\n?w :in :in\n# :W\n}")
    expect(editor(page)).to_have_value("select ?w {\n  ?w :in :in\n  # :W\n}")
    press(page, "ArrowUp", "Control+/", "Control+]")
    expect(editor(page)).to_have_value("select ?w {\n  ?w :in :in\n    :W\n}")


def test_colours_line_numbers_and_the_place_of_an_error(page, museum):
    visit(page, museum, tab="history")
    editor(page).fill("SELECT * { # <urn:a>\n  ?x <urn:b#c> '''\n\U0001f3a8\U0001f3a8''' oops }")
    colours = page.locator("#colours")
    expect(colours.locator(".line")).to_have_count(3)
    expect(colours.locator(".keyword, .comment, .iri")).to_have_text(
        ["SELECT", "# <urn:a>", "<urn:b#c>"]
    )
    expect(colours.locator(".fault")).to_have_text("oops")
    expect(editor(page)).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#fault")).to_contain_text("Line 3: expected")
    editor(page).fill("ASK {}")
    expect(colours.locator(".fault")).to_have_count(0)
    expect(editor(page)).to_have_attribute("aria-invalid", "false")
