"""A history's web pages, served on this machine for as long as a test needs them."""

import queue
import threading
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

from zillmer.simulator import serve


@dataclass
class Answer:
    status: int
    headers: dict
    content: bytes

    @property
    def text(self):
        return self.content.decode("utf-8-sig")


@dataclass
class Site:
    store: Path
    address: str  # with its token

    def __post_init__(self):
        parts = urlsplit(self.address)
        self.port, self.origin, self.cookie = parts.port, f"http://{parts.netloc}", ""
        self.cookie = self.get(f"/?{parts.query}").headers["set-cookie"].partition(";")[0]

    def get(self, path, method="GET", **headers):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=300)
        connection.request(method, path, headers={"Cookie": self.cookie} | headers)
        with connection.getresponse() as response:
            answer = Answer(response.status, dict(response.getheaders()), response.read())
        connection.close()
        return answer


@contextmanager
def served(store):
    announced, stop = queue.Queue(), threading.Event()
    options = {"browser": False, "announce": announced.put, "stop": stop}
    server = threading.Thread(target=serve, args=[store], kwargs=options)
    server.start()
    try:
        yield Site(store, announced.get(timeout=60))
    finally:
        stop.set()
        server.join()
