"""One headless Chromium for all the tests of the page."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.server.serving import program

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]
expect.set_options(timeout=30_000)


@pytest.fixture(scope="package")
def window():
    """Playwright runs an event loop, which must be gone before other tests start their own."""
    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET).new_context()


@pytest.fixture
def page(window):
    """It may raise no error, break no rule of its policy, and load nothing from elsewhere."""
    faults, urls = [], []
    with window.new_page() as page:
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda said: "Policy" in said.text and faults.append(said.text))
        page.on("request", lambda request: urls.append(request.url))
        yield page
    assert faults == []
    assert all(url.startswith("http://127.0.0.1:") for url in urls)
