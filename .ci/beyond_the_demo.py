"""Uses each library that the demo in the given folder does not: workbooks, bookings, the web,
PostgreSQL and Dask."""

import os
import queue
import sys
import threading
from http.cookiejar import CookieJar
from pathlib import Path
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import psycopg
import xlsxwriter
from distributed import LocalCluster

from zillmer.simulator import apply, export, run, verify
from zillmer.simulator.web.server import serve

folder = Path(sys.argv[1])
results = folder / "results"

with xlsxwriter.Workbook(folder / "events.xlsx") as book:
    sheet = book.add_worksheet()
    sheet.write_row("B2", ["contract", "date", "kind", "amount"])
    sheet.merge_range("B3:B4", "L-MUSTER")
    for row, day in ((3, "2027-07-01"), (4, "2028-07-01")):
        sheet.write_row(f"C{row}", [day, "top_up", 1000])
assert apply(results, folder / "events.xlsx").differences["events"].sum() == 2

for name in ("one.xlsx", "one.parquet", "one.csv"):
    assert export(results, folder / name, contract="L-MUSTER").written["rows"].sum() > 2

announced = queue.Queue[str]()
options = {"browser": False, "announce": announced.put}
threading.Thread(target=serve, args=[results], kwargs=options, daemon=True).start()
address = announced.get(timeout=60).replace("/?", "/contracts/L-MUSTER?")
with build_opener(HTTPCookieProcessor(CookieJar()), ProxyHandler({})).open(address) as page:
    assert b"<b>Top up" in page.read()

server, scenario = os.environ["ZILLMER_TEST_POSTGRES"], folder / "life" / "changes.toml"
with psycopg.connect(server, autocommit=True) as connection:
    connection.execute("CREATE DATABASE lowest")
database = f"{server.rpartition('/')[0]}/lowest"
on_loopback = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
with LocalCluster(n_workers=1, processes=False, **on_loopback) as cluster:
    run(scenario, db=database, scheduler=cluster.scheduler_address)
assert verify(database).empty
