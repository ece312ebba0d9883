"""Reading the status page without a browser."""

import html
import re


def read(monitor, path):
    """The page's text, on one line."""
    answer = monitor.http.get(path)
    assert answer.status_code == 200, answer.text
    body = answer.text[answer.text.index("<main") : answer.text.index("</main>")]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def link(monitor, path, text):
    """Where the first link that starts with the text leads, if there is one."""
    found = re.search(f'href="([^"]*)">{re.escape(text)}', monitor.http.get(path).text)
    return found and html.unescape(found[1])


def action(monitor, path):
    """Where the page's first form posts to."""
    found = re.search(r'<form method="post"[^>]* action="([^"]*)"', monitor.http.get(path).text)
    return found and html.unescape(found[1])
