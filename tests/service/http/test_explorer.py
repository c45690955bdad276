"""The page, in a real browser against the real server."""

import pytest
from selenium.webdriver import Keys

import twoecb
from tests.support.browser import Page, chromium, emulate
from tests.support.http_service import HttpService, doubled

pytestmark = pytest.mark.slow

# a, b and c are a block. d and e hang on c by one link each way, and f can only be reached.
NETWORK = [*doubled("a", "b"), *doubled("b", "c"), ("c", "d", "fibre"), ("d", "e"), ("e", "d"), ("d", "c"), ("e", "f")]
HOSTILE = [
    "<img src=x onerror=document.title='run'>",
    "</title></svg><script>document.title='run'</script>",
    "\"'&amp; #?%20+/=",
    "javascript:document.title='run'",
    "__proto__",
    "w" * 1000,
    "駅 🚉 محطة",
]


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    emulate(browser, 1440, 900)
    page = Page(browser)
    yield page
    browser.get("about:blank")
    assert page.complaints() == []


@pytest.fixture
def service():
    with HttpService(new_graph=twoecb.DynamicGraph) as service:
        service.commit("net", NETWORK)
        yield service


def test_it_opens_on_the_worst_failure_and_loads_nothing_from_elsewhere(page, service):
    page.open(service.port)
    page.shows("#headline", "If c fails, 2 vertices are cut off")
    assert page.texts("#figures dd") == ["6", "2", "4", "3", "4", "3"]
    assert page.texts("#ranks .name") == ["c", "b", "d"]
    assert page.texts("#sizes td:nth-child(-n+2)") == ["3", "1", "1", "3"]
    assert page.texts(".node.failed text") == ["c"]
    assert page.texts(".node.cut_off text") == ["d", "e"]
    assert page.texts(".node.block text") == ["2", "block a"]
    page.find("#cut-off summary").click()
    page.shows("#cut-off-list", "de")
    loaded = page.browser.execute_script("return performance.getEntriesByType('resource').map(e => e.name)")
    assert loaded and all(address.startswith(service.server.url + "/") for address in loaded)


def test_it_works_by_keyboard_and_the_view_is_in_the_url(page, service):
    page.open(service.port)
    page.shows("#headline", "If c fails")
    page.press(Keys.TAB, Keys.TAB, Keys.TAB, Keys.ENTER)
    page.shows("#headline", "If c → d (key fibre) fails")
    page.press(Keys.TAB, Keys.ARROW_DOWN, Keys.ARROW_DOWN, Keys.ENTER)
    page.shows("#headline", "If d → e fails, 1 vertex is cut off")
    page.press(Keys.ARROW_DOWN, Keys.ENTER)
    page.shows("#headline", "If e → d fails")
    page.browser.back()
    page.shows("#headline", "If d → e fails")
    page.browser.refresh()
    page.shows("#ranks [aria-current]", "d → e")


def test_choosing_a_graph(page, service):
    service.commit("other/one", [("x", "y")])
    page.open(service.port)
    page.shows("#headline", "If c fails")
    page.find("#graph").send_keys("o")
    page.shows("#ranking-note", "No single edge cuts anything off")
    assert page.texts("#figures dd")[0] == "2"


def test_two_vertices_and_their_witness(page, service):
    def ask(u, v):
        for field, vertex in (("#u", u), ("#v", v)):
            page.find(field).clear()
            page.find(field).send_keys(vertex)
        page.press(Keys.ENTER)

    page.open(service.port)
    page.shows("#headline", "If c fails")
    ask("a", "b")
    page.shows("#verdict", "Yes. a and b are in the same block")
    ask("a", "f")
    page.shows("#verdict", "No. There is no path from f to a")
    ask("a", "nobody")
    page.shows("#verdict", "Unknown vertex 'nobody'")
    ask("a", "d")
    page.shows("#headline", "Every path from")
    assert page.texts("#headline") in (
        ["Every path from a to d uses c → d (key fibre)"],
        ["Every path from d to a uses d → c"],
    )
    assert sorted(page.texts(".node.asked text")) == ["a", "d"]
    assert len(page.texts(".link.failed")) == 1


def test_hostile_ids_stay_text(page, service):
    graph, hub, turning = HOSTILE[1], HOSTILE[0], "\u202eevil\n"
    service.commit(graph, [edge for v in [*HOSTILE[1:], turning] for edge in ((hub, v, v), (v, hub))])
    page.open(service.port, graph=graph)
    page.shows("#headline", f"If {hub} fails, 6 vertices are cut off")
    page.find("#tab-edges").click()
    for rank, vertex in enumerate([*HOSTILE[1:], r"\u{202e}evil\u{a}"]):
        page.shows("#ranks", vertex)
        page.find(f"#ranks li:nth-child({2 * rank + 1}) a").click()
        page.shows("#headline", f"If {hub} → {vertex} (key {vertex}) fails")
    assert page.texts("main img, main script, #chooser script") == []
    assert page.browser.title == f"{graph} · twoecb explorer"
    emulate(page.browser, 360, 700)
    assert page.browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")


def test_the_policy_lets_no_string_become_markup(page, service):
    page.open(service.port)
    attempt = "try { document.body.innerHTML = '<b>x</b>' } catch (error) { return error.name }"
    assert page.browser.execute_script(attempt) == "TypeError"
    assert page.complaints() != []


def test_the_token_is_asked_for_and_kept_out_of_every_url(page, tmp_path):
    (token_file := tmp_path / "token").write_text("sesame-of-this-test")
    with HttpService(token_file) as service:
        service.commit("net", NETWORK)
        page.open(service.port)
        page.shows("#notice", "needs a token")
        page.press("wrong", Keys.ENTER)
        page.shows("#notice", "not accepted")
        page.press("sesame-of-this-test", Keys.ENTER)
        page.shows("#headline", "fails")
        addresses = page.browser.execute_script("return [location.href, ...performance.getEntries().map(e => e.name)]")
        assert not any("sesame" in address for address in addresses)
        page.browser.refresh()
        page.shows("#headline", "fails")


def test_every_state_of_an_instance_says_what_it_is(page):
    with HttpService() as service:
        page.open(service.port)
        page.shows("#notice", "twoecb send")
        for state in ("standby", "restoring"):
            service.task.move_to(state)
            page.shows("#notice", state)
        service.task.move_to("running")
        service.commit("net", NETWORK)
        page.shows("#headline", "fails")
        assert page.texts("#notice") == []
        page.find("#tab-vertices").click()
        page.shows("#ranking-note", "--removals")
        page.open(service.port, graph="net", source="a", target="e")
        page.shows("#canvas", "Choose one from the ranking")
        page.open(service.port, graph="missing")
        page.shows("#notice", "No such graph")
    page.shows("#notice", "does not answer")


def test_dark_follows_the_system(page, service):
    page.open(service.port)
    lightness = []
    for scheme in ("light", "dark"):
        emulate(page.browser, 1440, 900, scheme)
        lightness.append(int(page.find("body").value_of_css_property("background-color").split(",")[1]))
    assert lightness[0] > 200 > 50 > lightness[1]
