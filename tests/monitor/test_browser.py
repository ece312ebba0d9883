import pytest
from playwright.sync_api import expect, sync_playwright

from tests.monitor.conftest import products, sound
from tests.support.command import daemon, write_config
from tests.support.needs import program
from tests.support.owl import HAS_PRODUCER, HAS_PRODUCER_ID

OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program("chromium"), args=OFFLINE)


@pytest.fixture
def icv(embedded, write, tmp_path):
    embedded.load(":old a :Product .")
    with daemon(
        tmp_path, "-c", write(HAS_PRODUCER), *embedded.arguments, "--interval", "1h"
    ) as running:
        embedded.load(
            ":old a :Product . :lamp a :Product; :hasProducer :shop . :shop a :Retailer ."
        )
        running.run()
        yield running


@pytest.mark.parametrize("width", [1200, 340])
def test_from_the_overview_to_a_cause_by_keyboard(browser, icv, width):
    page = browser.new_page(viewport={"width": width, "height": 800})
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: errors.append(message.text))

    def follow(text):
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        for _ in range(30):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.textContent").startswith(text):
                with page.expect_navigation():
                    return page.keyboard.press("Enter")
        raise AssertionError(f"Tab never reached {text}")

    page.goto(icv.url)
    follow("Product SubClassOf")
    follow("New")
    expect(page.locator("tbody tr")).to_have_count(1)
    follow("lamp")

    expect(page.locator(".cause")).to_have_text(
        "lamp's hasProducer is shop, which is not a Producer (it is a Retailer)"
    )
    assert [url for url in requests if not url.startswith(icv.url)] == []
    assert errors == []


def test_the_page_follows_the_daemon_and_says_when_it_is_gone(browser, icv, embedded):
    page = browser.new_page()
    page.goto(icv.url)

    embedded.load("")
    icv.run()
    expect(page.locator("main .notice.failing")).to_contain_text("no instance data", timeout=30_000)
    expect(page.locator(".badge.ok")).to_have_count(0)

    icv.process.kill()
    expect(page.get_by_role("alert")).to_be_visible(timeout=30_000)


def greens(page):
    """The texts that are shown in green."""
    return page.evaluate("""[...document.querySelectorAll("main *")].filter((each) => {
        const [red, green, blue] = getComputedStyle(each).color.match(/\\d+/g).map(Number);
        return green > red + 30 && green > blue + 30;
    }).map((each) => each.textContent)""")


def test_an_operator_with_a_login_acknowledges_and_accepts(browser, embedded, write, tmp_path):
    def change(data):
        """Waits until the page has refreshed itself with this data."""
        embedded.load(data)
        icv.run()
        page.evaluate("document.querySelector('h1').id = 'before'")
        page.clock.fast_forward(3000)
        expect(page.locator("#before")).to_have_count(0, timeout=30_000)

    embedded.load(products("a") + sound(30))
    rules = write(HAS_PRODUCER + ":Producer owl:disjointWith :Shop .")
    target = {"name": "t", "constraints": rules, "interval": "1h", **embedded.source}
    config = write_config(tmp_path, target, web={"user": "ann", "password": {"env": "WORD"}})
    login = {"client": {"auth": ("ann", "w0rd")}, "env": {"WORD": "w0rd"}}
    with daemon(tmp_path, "--config", config, **login) as icv:
        page = browser.new_page()
        page.clock.install()
        page.goto(icv.url.replace("//", "//ann:w0rd@"))
        change(products("a", "b") + sound(30))
        assert greens(page) == ["Conforms"]

        page.locator("#changes").get_by_role("link", name="b", exact=True).click()
        page.get_by_label("Reason").press_sequentially("<i>7")
        page.keyboard.press("ArrowLeft")
        change(products("a", "b") + sound(31))
        page.keyboard.type("ticket ")
        page.keyboard.press("Enter")
        expect(page.locator(".acknowledgement q")).to_have_text("<i>ticket 7")

        page.get_by_role("link", name="Product SubClassOf").first.click()
        page.get_by_text("Acknowledge every open").click()
        page.get_by_label("Reason").fill("half")
        page.get_by_text("The query that lists").click()
        change(products(*"abc") + sound(30))
        expect(page.locator("pre")).to_be_visible()
        page.get_by_role("button", name="Acknowledge all 2").click()
        expect(page.locator(".acknowledgement q", has_text="half")).to_have_count(2)
        assert icv.metric("icv_acknowledged_violations", constraint=HAS_PRODUCER_ID) == 3

        page.get_by_role("link", name="Overview").click()
        change(products() + sound(5))
        assert (page.title().split()[0], greens(page)) == ("Shrunk", [])
        page.get_by_role("button", name="Accept the loss").click()
        expect(page.locator(".heading .badge")).to_have_text("Conforms")
