"""Results, proofs and the other tabs, and the address that leads to each."""

from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest
from playwright.sync_api import expect

from tests.server.browser.driving import editor, in_one_browser, panel, run, visit
from tests.server.serving import MUSEUM, ON_PAPER

pytestmark = [pytest.mark.slow, in_one_browser]

MARKED = [":harbour", "inferred", ":map", "asserted", ":orchard", "inferred"]


def cells(page):
    return panel(page).get_by_role("cell")


def downloaded(page, label):
    with page.expect_download() as download:
        page.get_by_role("button", name=label).click()
    return download.value.path().read_text("utf-8-sig").splitlines()


def test_the_options_and_the_query_are_in_the_address_and_the_history(page, museum):
    visit(page, museum)
    editor(page).fill(ON_PAPER)
    page.get_by_role("button", name="Run").click()
    expect(cells(page)).to_have_text(MARKED)
    expect(page.get_by_role("status")).to_contain_text("3 rows, 2 inferred · ")
    page.get_by_role("switch", name="Inference").uncheck()
    expect(cells(page)).to_have_text([":map", "proof"])
    editor(page).fill("typed, and never run")
    page.reload()
    expect(cells(page)).to_have_text([":map", "proof"])
    expect(editor(page)).to_have_value("typed, and never run")
    run(page, "ASK { :orchard a :Insured, :WorkOnPaper }")
    page.get_by_role("switch", name="Inference").check()
    expect(cells(page).first).to_have_text("true")
    page.get_by_label("Entailment").select_option("rules")
    expect(cells(page).first).to_have_text("false")
    page.get_by_label("Entailment").select_option("rdfs")
    expect(cells(page).first).to_have_text("true")
    page.get_by_role("checkbox", name="insured").uncheck()
    expect(cells(page).first).to_have_text("false")
    page.go_back()
    expect(cells(page).first).to_have_text("true")
    expect(page.get_by_role("checkbox", name="insured")).to_be_checked()
    page.get_by_role("tab", name="History").click()
    panel(page).get_by_role("link", name=f"{ON_PAPER} 3 rows, 2 inferred").click()
    expect(cells(page)).to_have_text(MARKED)
    expect(editor(page)).to_have_value(ON_PAPER)
    visit(page, museum, query=ON_PAPER, rules="gone")
    expect(page.get_by_role("alert")).to_contain_text("unknown rule set 'gone'")


def test_a_proof_folds_and_is_drawn_and_its_terms_lead_on(page, museum):
    visit(page, museum, query=ON_PAPER)
    editor(page).fill("edited since")
    page.get_by_role("row", name=":orchard").get_by_role("button").press("Enter")
    proof = page.get_by_role("complementary", name="Proof")
    claims = [
        ":orchard a :WorkOnPaper",
        ":Etching rdfs:subClassOf :WorkOnPaper",
        ":orchard a :Etching",
    ]
    expect(proof.locator(".claim")).to_have_text(claims)
    proof.get_by_role("button", name="Steps under").click()
    expect(proof.get_by_role("listitem")).to_have_count(1)
    proof.get_by_role("button", name="Drawing").click()
    expect(proof.get_by_role("img").locator("rect")).to_have_count(3)
    expect(proof.get_by_role("img")).to_contain_text("cax-sco")
    proof.get_by_role("button", name="Tree").click()
    proof.get_by_role("link", name=":orchard").first.click()
    expect(proof).to_be_hidden()
    expect(page.get_by_role("tab", name="About :orchard")).to_be_focused()
    expect(editor(page)).to_have_value("edited since")
    page.reload()
    headings = ["As subject 6 triples, 4 inferred", "As object 3 triples, 3 inferred"]
    expect(panel(page).get_by_role("heading", level=3)).to_have_text(headings)
    page.get_by_role("row", name=":Insured").get_by_role("button", name="inferred").click()
    expect(proof).to_contain_text("insured.n3")
    page.keyboard.press("Escape")
    expect(page.get_by_role("row", name=":Insured").get_by_role("button")).to_be_focused()
    page.go_back()
    expect(cells(page)).to_have_text(MARKED)


def test_on_a_phone_the_reasons_stay_on_screen(page, museum):
    page.set_viewport_size({"width": 320, "height": 640})
    visit(page, museum, query=(MUSEUM / "question.rq").read_text())
    page.get_by_role("button", name="inferred").first.click()
    reasons = page.locator("#proof .reason")
    expect(reasons.first).to_be_in_viewport(ratio=1)
    edges = reasons.evaluate_all("all => all.map(each => each.getBoundingClientRect().right)")
    assert len(edges) > 10
    assert max(edges) <= 320
    assert page.evaluate("document.documentElement.scrollWidth") == 320


def test_why_not_the_plan_and_the_conflicts(page, museum):
    visit(page, museum, query=ON_PAPER)
    page.get_by_role("tab", name="Results").focus()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    for label, term in {"Subject": ":storm", "Predicate": ":risk", "Object": ":fading"}.items():
        panel(page).get_by_label(label).fill(term)
    page.keyboard.press("Enter")
    expect(panel(page).locator(".lacking .claim")).to_contain_text([":storm a :WorkOnPaper"])
    panel(page).get_by_label("Subject").fill("http://example.org/museum#harbour")
    page.keyboard.press("Enter")
    expect(panel(page)).to_contain_text("rules.n3:3")
    expect(panel(page).locator(".lacking")).to_have_count(0)
    page.get_by_role("tab", name="Plan").click()
    expect(panel(page)).to_contain_text("?work a :WorkOnPaper")
    page.get_by_role("tab", name="Conflicts").click()
    expect(panel(page).locator(".given .claim")).to_contain_text([":mural a :Fresco"])


def test_data_stays_text(page, museum):
    visit(page, museum, query="SELECT ?note { :storm :note ?note } ORDER BY STR(?note)")
    page.get_by_role("cell", name="<b>bold</b>").click()
    expect(page.locator("#proof")).to_contain_text("<img src=x")
    assert page.locator("img, b").count() == 0
    assert downloaded(page, "CSV for spreadsheets")[1::2] == ["-5", "'=1+1"]
    assert downloaded(page, "Exact CSV")[1::2] == ["-5", "=1+1"]
    run(page, "SELECT '<b>bold</b>'")
    expect(page.get_by_role("alert")).to_contain_text("<b>bold</b>")
    assert (page.locator("img, b").count(), page.title()) == (0, "rdfrr")


def test_every_row_is_on_one_page(page, museum):
    numbers = [str(number) for number in range(201)]
    values = f"VALUES ?n {{ {' '.join(numbers)} }}"
    visit(page, museum, query=f"SELECT * {{ {values} }} ORDER BY RAND()")
    seen = []
    for rows in ("1\N{EN DASH}100", "101\N{EN DASH}200", "201\N{EN DASH}201"):
        expect(page.locator(".range")).to_have_text(rows)
        seen += panel(page).locator("td:first-child").all_inner_texts()
        page.get_by_label("Next page").press("Enter")
    assert sorted(seen) == sorted(numbers)
    assert "page=3" in page.url
    assert len(downloaded(page, "Exact CSV")) == 1 + 201


def test_an_incomplete_answer_says_so_once(page, incomplete):
    visit(page, incomplete, query="ASK { ?s ?p ?o }")
    expect(panel(page).locator(".note")).to_contain_text('pattern "<b>Öl</b>"')


def test_a_page_from_another_port_gets_nothing(window, museum, tmp_path):
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with window.new_page() as tab:
        with ThreadingHTTPServer(("127.0.0.1", 0), handler) as other:
            Thread(target=other.serve_forever, args=[0.01], daemon=True).start()
            tab.goto(f"http://127.0.0.1:{other.server_port}/")
            other.shutdown()
        url = f"{museum.endpoint}?query=ASK%7B%7D"
        read = tab.evaluate("url => fetch(url).then(() => 'read', () => 'refused')", url)
        with tab.expect_response(url) as followed:
            tab.evaluate("url => { location = url }", url)
        assert (read, followed.value.status) == ("refused", 403)
