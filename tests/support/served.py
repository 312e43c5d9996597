"""A history's web pages, served on this machine for as long as a test needs them."""

import queue
import re
import threading
from contextlib import contextmanager
from dataclasses import dataclass
from html import unescape
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode, urlsplit

from zillmer.simulator import serve


@dataclass
class Answer:
    status: int
    headers: dict
    content: bytes

    @property
    def text(self):
        return self.content.decode("utf-8-sig")

    @property
    def button(self):
        """The address and the fields that the page's button would post, or None."""
        form = re.search(r'method="post"(?: action="(.*?)")?>(.*?)</form>', self.text, re.S)
        if form is None:
            return None
        fields = re.findall(r'name="(.*?)" value="(.*?)"', form[2])
        return unescape(form[1] or ""), {name: unescape(value) for name, value in fields}


@dataclass
class Site:
    store: Path
    address: str  # with its token

    def __post_init__(self):
        parts = urlsplit(self.address)
        self.port, self.origin, self.cookie = parts.port, f"http://{parts.netloc}", ""
        self.cookie = self.get(f"/?{parts.query}").headers["set-cookie"].partition(";")[0]

    def post(self, path, fields, **headers):
        form = {"Origin": self.origin, "Content-Type": "application/x-www-form-urlencoded"}
        return self.get(path, "POST", urlencode(fields), **form | headers)

    def get(self, path, method="GET", body=None, **headers):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=300)
        connection.request(method, path, body, headers={"Cookie": self.cookie} | headers)
        with connection.getresponse() as response:
            answer = Answer(response.status, dict(response.getheaders()), response.read())
        connection.close()
        return answer


@contextmanager
def served(store, **more):
    announced, stop = queue.Queue(), threading.Event()
    options = {"browser": False, "announce": announced.put, "stop": stop, **more}
    server = threading.Thread(target=serve, args=[store], kwargs=options)
    server.start()
    try:
        yield Site(store, announced.get(timeout=60))
    finally:
        stop.set()
        server.join()


@contextmanager
def clerks_tab(browser, site):
    """A German browser's tab, in which no script may fail and nothing may come from elsewhere."""
    context, errors, requests = browser.new_context(locale="de-DE"), [], []
    context.set_default_timeout(20_000)
    page = context.new_page()
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(site.address)
    yield page
    context.close()
    assert [it for it in errors if "responded with a status of 40" not in it] == []
    assert all(url.startswith(f"{site.origin}/") for url in requests)


def submit(tab, button):
    return follow(tab, tab.get_by_role("button", name=button, exact=True))


def follow(tab, link):
    """The status of the page that the click leads to."""
    with tab.expect_navigation() as navigation:
        link.click()
    return navigation.value.status


def downloaded(tab, link):
    with tab.expect_download() as download:
        link.click()
    return download.value
