"""What the page shows when it opens, and what it leaves undone until it is asked."""

from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest
from playwright.sync_api import expect

from tests.server.browser.driving import editor, in_one_browser, panel, run, visit
from tests.server.serving import ON_PAPER, serving

pytestmark = [pytest.mark.slow, in_one_browser]


def test_the_overview_and_a_query_to_try(page, museum):
    visit(page, museum)
    paper = panel(page).get_by_role("row", name=":WorkOnPaper").get_by_role("cell")
    expect(paper).to_have_text([":WorkOnPaper", "1", "2"])
    panel(page).get_by_label("Filter Properties").fill("hangs")
    expect(page.locator(".properties td")).to_have_text([":hangsIn", "2", "0"])
    panel(page).get_by_text("insured.n3").click()
    expect(panel(page)).to_contain_text("=> { ?x a :Insured }")
    panel(page).get_by_role("link", name="The members of :WorkOnPaper").click()
    expect(page.get_by_role("status")).to_contain_text("3 rows, 2 inferred")


def test_counts_that_take_long_give_way_to_a_query(page, museum):
    page.route("**/page/counts", lambda held: None)
    visit(page, museum)
    with page.expect_event("requestfailed"):
        run(page, ON_PAPER)
    expect(page.get_by_role("status")).to_contain_text("3 rows")
    page.unroute("**/page/counts")
    page.get_by_role("tab", name="Overview").click()
    expect(panel(page).get_by_role("row", name=":WorkOnPaper")).to_be_visible()


def test_counting_for_longer(page, museum):
    """The server's first answer is made to look like that of a count whose time ran out."""

    def hurried(route):
        answer = route.fetch().json()
        if "patient=" not in route.request.post_data:
            answer |= {"isWhole": False, "mayTakeLonger": True}
            answer["counts"] = [each | {"inferred": None} for each in answer["counts"]]
        route.fulfill(json=answer)

    page.route("**/page/counts", hurried)
    visit(page, museum)
    paper = panel(page).get_by_role("row", name=":WorkOnPaper").get_by_role("cell")
    expect(paper).to_have_text([":WorkOnPaper", "1", "?"])
    longer = page.locator(".classes").get_by_role("button", name="Count for longer")
    longer.click()
    expect(paper).to_have_text([":WorkOnPaper", "1", "2"])
    expect(longer).to_have_count(0)
    page.unroute_all(behavior="ignoreErrors")


def test_the_page_follows_an_update(page, writable):
    visit(page, writable)
    expect(page.locator(".classes table")).to_be_visible()
    editor(page).fill("SELECT ?x { ?x a :Zep")
    long = "x" * 400 + "end"
    writable.update(f"INSERT DATA {{ :lz1 a :Zeppelin . GRAPH :hangar {{ :lz1 :log '{long}' }} }}")
    page.keyboard.press("Control+Space")
    expect(page.get_by_role("listbox")).to_contain_text(":Zeppelin")
    page.keyboard.press("Escape")
    expect(page.locator(".graphs")).to_contain_text(":hangar")
    page.locator("#graph").select_option(":hangar")
    run(page, "SELECT ?log { :lz1 :log ?log }")
    expect(panel(page).get_by_role("cell").first).to_have_text(f'"{long[:199]}… Show all')
    panel(page).get_by_role("button", name="asserted").click()
    page.get_by_role("button", name="Close the proof").click()
    expect(panel(page).get_by_role("button", name="asserted")).to_be_focused()
    panel(page).get_by_role("button", name="Show all").click()
    expect(panel(page).get_by_role("cell").first).to_have_text(f'"{long}"')
    writable.update("DROP GRAPH :hangar")


def test_named_graphs_and_opaque_iris(page, catalogue):
    visit(page, catalogue)
    expect(panel(page).locator(".note")).to_contain_text("3 named graphs")
    rows = ["bio:C_01 cell nucleus20", "bio:C_02 organelle11", "owl:Class10", "bio:C_03 ribosome00"]
    expect(page.locator(".classes tbody tr")).to_contain_text(rows)
    editor(page).fill("SELECT ?x { ?x a ")
    page.keyboard.type("organ")
    expect(page.get_by_role("listbox")).to_contain_text("bio:C_02organelle")
    page.keyboard.type("\n }")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("status")).to_contain_text("2 rows, 1 inferred")
    page.get_by_label("Graph").select_option("bio:samples")
    expect(page.get_by_role("status")).to_contain_text("1 row, 0 inferred")
    page.get_by_label("Graph").select_option("the default graph")
    expect(panel(page).locator(".note")).to_contain_text("The default graph is empty")


def test_an_endpoint_is_read_only_when_the_user_asks(page):
    requests = []

    class Endpoint(BaseHTTPRequestHandler):
        def do_POST(self):
            requests.append(self.path)
            self.send_error(400)

        do_GET = do_POST

    with ThreadingHTTPServer(("127.0.0.1", 0), Endpoint) as endpoint:
        Thread(target=endpoint.serve_forever, args=[0.01], daemon=True).start()
        with serving("--remote", f"http://127.0.0.1:{endpoint.server_port}/") as server:
            at_start = len(requests)
            visit(page, server, query="ASK { ?s ?p ?o }")
            expect(panel(page).get_by_role("button", name="Go ahead")).to_be_visible()
            page.get_by_role("tab", name="Overview").click()
            with page.expect_response("**/page/vocabulary"):
                editor(page).focus()
            assert len(requests) == at_start
            page.get_by_role("button", name="Count them").click()
            expect(page.locator(".classes .note").first).to_contain_text("are not known")
            assert len(requests) > at_start
        endpoint.shutdown()
