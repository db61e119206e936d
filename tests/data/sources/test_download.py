"""Finding and downloading files, against a loopback server and made-up files."""

import hashlib
import socket
import threading
import time
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from cces.data.sources import download
from cces.data.sources.download import Source, cache_folder, is_at_hand, obtain
from cces.errors import TableError

CONTENT = b"made-up workbook " * 500


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if self.path == "/gone":
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        bodies = {"/good": CONTENT, "/altered": CONTENT.upper(), "/cut": CONTENT[:100]}
        self.wfile.write(bodies[self.path])

    def log_message(self, *args):
        pass


@pytest.fixture(autouse=True)
def environment(tmp_path, monkeypatch):
    monkeypatch.setenv("CCES_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("CCES_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("CCES_OFFLINE", raising=False)


@pytest.fixture
def server():
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests = []
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def source(server):
    url = f"http://127.0.0.1:{server.server_port}/good"
    return Source("toy", "book.xlsx", hashlib.sha256(CONTENT).hexdigest(), url)


def put(folder, content):
    path = folder / "toy" / "book.xlsx"
    path.parent.mkdir(parents=True)
    path.write_bytes(content)
    return path


def test_downloads_once_with_a_progress_bar(source, server, tmp_path, capsys):
    assert not is_at_hand(source)
    path = obtain(source)
    assert path == tmp_path / "cache" / "toy" / "book.xlsx"
    assert path.read_bytes() == CONTENT
    assert "100%" in capsys.readouterr().err
    assert is_at_hand(source)
    assert obtain(source) == path
    assert server.requests == ["/good"]
    assert capsys.readouterr().err == ""


def test_the_users_folder_comes_first(source, server, tmp_path):
    put(tmp_path / "cache", CONTENT)
    own = put(tmp_path / "data", CONTENT)
    assert obtain(source) == own
    assert server.requests == []


@pytest.mark.parametrize("content", [b"", CONTENT[:-1], CONTENT.upper()], ids=len)
def test_the_users_damaged_file_is_refused_and_kept(source, server, tmp_path, content):
    own = put(tmp_path / "data", content)
    assert not is_at_hand(source)
    with pytest.raises(TableError, match="book.xlsx is truncated or altered"):
        obtain(source)
    assert own.read_bytes() == content
    assert server.requests == []


def test_a_folder_in_place_of_the_file(source, tmp_path):
    (tmp_path / "data" / "toy" / "book.xlsx").mkdir(parents=True)
    with pytest.raises(TableError, match="book.xlsx cannot be read"):
        obtain(source)


def test_a_damaged_download_is_replaced_unless_offline(source, tmp_path, monkeypatch):
    put(tmp_path / "cache", CONTENT[:10])
    monkeypatch.setenv("CCES_OFFLINE", "1")
    with pytest.raises(TableError, match="truncated or altered"):
        obtain(source)
    monkeypatch.setenv("CCES_OFFLINE", "0")
    assert obtain(source).read_bytes() == CONTENT


def test_offline_asks_the_server_nothing(source, server, tmp_path, monkeypatch):
    monkeypatch.setenv("CCES_OFFLINE", "1")
    with pytest.raises(TableError, match="book.xlsx is not in .*CCES_OFFLINE") as error:
        obtain(source)
    assert str(tmp_path / "data" / "toy") in str(error.value)
    assert source.url in str(error.value)
    assert server.requests == []


@pytest.mark.parametrize(
    ("route", "message"),
    [("gone", "404"), ("altered", "truncated or altered"), ("cut", "failed|truncated")],
)
def test_a_failed_download_leaves_nothing(source, tmp_path, route, message):
    with pytest.raises(TableError, match=message):
        obtain(replace(source, url=source.url.replace("good", route)))
    assert list((tmp_path / "cache" / "toy").iterdir()) == []


@pytest.mark.parametrize("listens", [False, True], ids=["refused", "silent"])
def test_a_dead_server_is_given_up(source, monkeypatch, listens):
    monkeypatch.setattr(download, "TIMEOUT", (0.2, 0.2))
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        if listens:
            dead.listen()
        start = time.monotonic()
        with pytest.raises(TableError, match="download of book.xlsx .* failed"):
            obtain(replace(source, url=f"http://127.0.0.1:{dead.getsockname()[1]}/"))
    assert time.monotonic() - start < 4


def test_a_cache_that_cannot_hold_the_download(source, tmp_path):
    (tmp_path / "cache").write_text("a file, not a folder")
    with pytest.raises(TableError, match="CCES_CACHE"):
        obtain(source)


def test_the_default_cache_is_the_systems(monkeypatch):
    import pooch

    monkeypatch.delenv("CCES_CACHE")
    assert cache_folder() == pooch.os_cache("cces")
