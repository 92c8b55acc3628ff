"""Copies a cluster's awards and payments into SQLite, each once, and prints them.

Run it again, or leave it running through a failover: it goes on after the last event that it stored.
docs/grpc.md says how to generate the modules that it imports.
"""

import argparse
import itertools
import sqlite3
import sys
import time
from decimal import ROUND_DOWN, Decimal
from pathlib import Path

import grpc
from google.protobuf.json_format import MessageToJson
from pitlink.v1.feed_pb2 import AwardChange, FeedEvent, PaymentChange, ReadFeedRequest
from pitlink.v1.feed_pb2_grpc import FeedServiceStub

WAIT_SECONDS = 5
PASSING = {
    grpc.StatusCode.UNAVAILABLE,
    grpc.StatusCode.DEADLINE_EXCEEDED,
    grpc.StatusCode.RESOURCE_EXHAUSTED,
}
# An event of a history that the cluster has lost is kept, for the accountants to match up.
SCHEMA = "CREATE TABLE IF NOT EXISTS events (cursor TEXT UNIQUE, event TEXT, lost INTEGER)"


def dollars(millionths: int) -> str:
    return str(Decimal(millionths).scaleb(-6).quantize(Decimal("0.01"), ROUND_DOWN))


def show(event: FeedEvent) -> None:
    if event.history_lost:
        print("the cluster lost a part of its history here")
    awards = [event.award] if event.HasField("award") else []
    changes: list[AwardChange | PaymentChange] = [*awards, *event.payments]
    for change in changes:
        kind = change.DESCRIPTOR.enum_types_by_name["Kind"].values_by_number.get(change.kind)
        what = kind.name.removeprefix("KIND_").lower() if kind else "changed"
        hit = change.hit
        print(f"hit {hit.id} {what} {dollars(change.amount)} at {hit.table} seat {hit.seat}")


def last_cursor(books: sqlite3.Connection) -> str:
    query = "SELECT cursor FROM events WHERE NOT lost ORDER BY rowid DESC LIMIT 1"
    return str(next(books.execute(query), ("",))[0])


def go_back(books: sqlite3.Connection, cursor: str) -> str:
    with books:
        if books.execute("UPDATE events SET lost = 1 WHERE cursor = ?", (cursor,)).rowcount:
            print(f"set aside entry {cursor.partition(':')[0]}")
    return last_cursor(books)


def follow(nodes: list[FeedServiceStub], books: sqlite3.Connection, once: bool) -> None:
    turns = itertools.cycle(nodes)
    node, cursor = next(turns), last_cursor(books)
    while True:
        request = ReadFeedRequest(after=cursor, wait_millis=0 if once else WAIT_SECONDS * 1000)
        try:
            page = node.ReadFeed(request, timeout=WAIT_SECONDS + 10)
        except grpc.RpcError as error:
            if error.code() == grpc.StatusCode.FAILED_PRECONDITION:
                cursor = go_back(books, cursor)
                continue
            if error.code() not in PASSING:
                sys.exit(f"error: {error.details()}")
            print(f"trying the next node: {error.details()}", file=sys.stderr)
            time.sleep(0.5)
            node = next(turns)
            continue
        # An event and its cursor are stored together, so a crash neither loses nor repeats one.
        with books:
            rows = [(event.cursor, MessageToJson(event)) for event in page.events]
            books.executemany("INSERT OR REPLACE INTO events VALUES (?, ?, 0)", rows)
        for event in page.events:
            show(event)
        sys.stdout.flush()
        cursor = page.cursor
        if once and page.HasField("standing"):
            for meter in page.standing.meters:
                print(f"meter {meter.path.link}/{meter.path.meter} {dollars(meter.books.amount)}")
            return


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds ca.pem, key.pem and cert.pem")
    parser.add_argument("nodes", nargs="+", metavar="HOST:PORT")
    parser.add_argument("--books", default="feed.sqlite", help="the file to keep the events in")
    parser.add_argument("--once", action="store_true", help="print the meters and stop at the end")
    arguments = parser.parse_args()
    try:
        pems = [(arguments.folder / f"{name}.pem").read_bytes() for name in ("ca", "key", "cert")]
    except OSError as error:
        sys.exit(f"error: {error}")
    credentials = grpc.ssl_channel_credentials(*pems)
    options = [("grpc.enable_http_proxy", 0), ("grpc.max_receive_message_length", 16 << 20)]
    channels = [grpc.secure_channel(node, credentials, options) for node in arguments.nodes]
    books = sqlite3.connect(arguments.books)
    books.execute(SCHEMA)
    follow([FeedServiceStub(channel) for channel in channels], books, arguments.once)


if __name__ == "__main__":
    main()
