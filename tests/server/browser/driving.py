"""What a user does on the page."""

from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

in_one_browser = pytest.mark.xdist_group("browser")


def visit(page, server, **place):
    page.goto(f"{server.url}#{urlencode(place)}")
    expect(page.locator("#run")).to_be_enabled()


def editor(page):
    return page.get_by_role("textbox", name="Query")


def panel(page):
    return page.get_by_role("tabpanel")


def run(page, query):
    editor(page).fill(query)
    page.keyboard.press("Control+Enter")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
