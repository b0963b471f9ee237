"""The page, in headless Chromium."""

from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.server.serving import ON_PAPER, program

pytestmark = pytest.mark.xdist_group("browser")

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def tab(browser):
    with browser.new_context() as context:
        yield context.new_page()


@pytest.fixture
def page(tab, museum):
    """It may raise no error, and may load nothing from elsewhere."""
    errors, urls = [], []
    tab.on("pageerror", lambda error: errors.append(error))
    tab.on("request", lambda request: urls.append(request.url))
    tab.goto(museum.url)
    yield tab
    assert errors == []
    assert all(url.startswith(museum.url) for url in urls)


def run(page, query):
    page.get_by_label("Query").fill(query)
    page.get_by_role("button", name="Run").click()


def downloaded(page, label):
    with page.expect_download() as download:
        page.get_by_role("button", name=label).click()
    return download.value.path().read_text("utf-8-sig").splitlines()


def test_inference_on_and_off_and_a_proof(page):
    run(page, ON_PAPER)
    cells = page.locator("td")
    expect(cells).to_have_text([":harbour", "inferred", ":map", "asserted", ":orchard", "inferred"])
    expect(page.get_by_role("status")).to_have_text("3 rows, 2 inferred")
    page.get_by_label("Query").fill("edited since")
    page.get_by_role("cell", name=":orchard").click()
    expect(page.locator("#proof")).to_contain_text(":orchard a :WorkOnPaper  # :")
    page.get_by_label("Query").fill(ON_PAPER)
    page.get_by_role("switch", name="Inference").uncheck()
    expect(cells).to_have_text([":map"])
    expect(page.locator("#proof")).to_be_hidden()


def test_entailment_and_rule_sets(page):
    run(page, "ASK { :orchard a :Insured, :WorkOnPaper }")
    answer = page.locator("td").first
    expect(answer).to_have_text("true")
    page.get_by_label("Entailment").select_option("rules")
    expect(answer).to_have_text("false")
    page.get_by_label("Entailment").select_option("rdfs")
    expect(answer).to_have_text("true")
    page.get_by_role("checkbox", name="insured").uncheck()
    expect(answer).to_have_text("false")


def test_why_not_the_plan_and_the_conflicts(page):
    run(page, ON_PAPER)
    panel = page.get_by_role("tabpanel")
    page.get_by_role("tab", name="Why not").click()
    for label, term in {"Subject": ":storm", "Predicate": ":risk", "Object": ":fading"}.items():
        panel.get_by_label(label).fill(term)
    page.get_by_role("button", name="Explain").click()
    expect(panel).to_contain_text(":storm a :WorkOnPaper  # missing")
    panel.get_by_label("Subject").fill("http://example.org/museum#harbour")
    page.keyboard.press("Enter")
    expect(panel).to_contain_text("by the rule at rules.n3:3")
    page.get_by_role("tab", name="Plan").click()
    expect(panel).to_contain_text("Rewritten program")
    page.get_by_role("tab", name="Conflicts").click()
    expect(panel).to_contain_text(":mural a :Fresco  # asserted")


def test_data_stays_text(page):
    run(page, "SELECT ?note { :storm :note ?note } ORDER BY STR(?note)")
    page.get_by_role("cell", name="<b>bold</b>").click()
    expect(page.locator("#proof")).to_contain_text("<img src=x")
    assert page.locator("img, b").count() == 0
    assert downloaded(page, "CSV for spreadsheets")[1::2] == ["-5", "'=1+1"]
    assert downloaded(page, "Exact CSV")[1::2] == ["-5", "=1+1"]
    run(page, "SELECT '<b>bold</b>'")
    expect(page.get_by_role("alert")).to_contain_text("<b>bold</b>")
    assert (page.locator("img, b").count(), page.title()) == (0, "rdfrr")


def test_a_long_result_says_that_it_is_not_all_shown(page):
    numbers = " ".join(map(str, range(1_001)))
    run(page, f"SELECT * {{ VALUES ?n {{ {numbers} }} }}")
    expect(page.locator(".note")).to_contain_text("Only the first 1,000 of 1,001 rows")
    assert len(downloaded(page, "Exact CSV")) == 1 + 1_001


def test_an_incomplete_answer_says_so(tab, incomplete):
    tab.goto(incomplete.url)
    run(tab, "ASK { ?s ?p ?o }")
    expect(tab.locator(".note").first).to_contain_text('xsd:pattern "<b>Öl</b>"')


def test_a_page_from_another_port_gets_nothing(tab, museum, tmp_path):
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as other:
        Thread(target=other.serve_forever, args=[0.01], daemon=True).start()
        tab.goto(f"http://127.0.0.1:{other.server_port}/")
        other.shutdown()
    url = f"{museum.endpoint}?query=ASK%7B%7D"
    assert tab.evaluate("url => fetch(url).then(() => 'read', () => 'refused')", url) == "refused"
    with tab.expect_response(url) as followed:
        tab.evaluate("url => { location = url }", url)
    assert followed.value.status == 403
