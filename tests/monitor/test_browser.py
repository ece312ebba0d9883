import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.command import daemon
from tests.support.needs import program
from tests.support.owl import HAS_PRODUCER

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
