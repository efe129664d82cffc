"""Fetching, from a loopback server with constructed archives. No test knows a public address."""

import gzip
import hashlib
import io
import threading
import zipfile
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from ruamel.yaml import YAML

from wearline.core.errors import InputError
from wearline.params.fleets import FleetStudy
from wearline.project import archives, download
from wearline.project.fetch import fetch
from wearline.project.public_sets import SETS

ROW = b"1 1" + b" 0.5" * 24 + b"  \r\n"
FD001 = {"train_FD001.txt": ROW * 20_631, "test_FD001.txt": ROW * 13_096, "RUL_FD001.txt": b"7 \n" * 100}
PHM08 = {"train.txt": ROW * 45_918, "test.txt": ROW * 29_820, "final_test.txt": ROW * 55_156}


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.txt")}


@pytest.fixture(autouse=True)
def sources(monkeypatch):
    """The addresses of both sets, emptied."""
    addresses = {}
    for name, public in list(SETS.items()):
        monkeypatch.setitem(SETS, name, replace(public, sources=addresses))
    return addresses


@pytest.fixture
def serve(monkeypatch):
    """Publish bytes on a loopback server, and return their address. None gives a 404."""
    pages = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            page = pages[int(self.path[1:])]
            self.send_response(404 if page is None else 200)
            self.end_headers()
            self.wfile.write(page or b"")

    def publish(content):
        pages.append(content)
        return f"http://127.0.0.1:{server.server_port}/{len(pages) - 1}"

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield publish
        server.shutdown()


@pytest.fixture
def fetch_zip(tmp_path):
    def save_and_fetch(content):
        (tmp_path / "set.zip").write_bytes(content)
        return fetch("cmapss", tmp_path / "a" / "raw", tmp_path / "set.zip", None)

    return save_and_fetch


def test_a_nested_zip_with_a_known_checksum(tmp_path, serve, sources):
    outer = zipped({"6. Turbofan/CMAPSSData.zip": zipped(FD001 | {"readme.txt": b"x"})})
    sources[serve(outer)] = "md5:" + hashlib.md5(outer).hexdigest()
    text = fetch("cmapss", tmp_path, None, None)
    assert contents(tmp_path) == {f"fd001/{name}": content for name, content in FD001.items()}
    assert "does not hold fd002, fd003, fd004" in text


def test_the_printed_entry_is_valid_params(tmp_path, serve):
    text = fetch("phm08", tmp_path / "raw: #1", None, serve(zipped(PHM08)))
    study = FleetStudy.model_validate(
        YAML(typ="safe").load(text[text.index("fleets:\n") :])["fleets"]["phm08"]
    )
    assert (tmp_path / study.data / study.train).read_bytes() == PHM08["train.txt"]
    assert (study.current, study.truth, study.origin) == ("test.txt", None, "simulated")


def test_each_address_is_tried_and_each_failure_is_told(tmp_path, serve, sources):
    sources |= {serve(None): None, serve(zipped(FD001)): "md5:" + "0" * 32, serve(b"<html>"): None}
    with pytest.raises(InputError, match=r"status 404.*checksum.*not a zip.*--zip"):
        fetch("cmapss", tmp_path / "raw", None, None)
    assert not list(tmp_path.iterdir())
    sources[serve(zipped(FD001))] = None
    fetch("cmapss", tmp_path / "raw", None, None)
    assert len(contents(tmp_path)) == 3


def test_nasas_own_files_pass_verification(reference, fetch_zip):
    files = {path.stem: gzip.decompress(path.read_bytes()) for path in (reference / "cmapss").glob("*.gz")}
    assert "unpacked fd001, fd002, fd003" in fetch_zip(zipped(files))


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"other.txt": b""}, "train_FD001.txt is missing"),
        ({"train_FD001.txt": FD001["train_FD001.txt"]}, "test_FD001.txt is missing"),
        (FD001 | {"RUL_FD001.txt": b"7\n" * 99}, "99 rows instead of 100"),
        (FD001 | {"test_FD001.txt": ROW * 13_095 + b"1 2 3\n"}, "row 13096 of test_FD001.txt"),
        (FD001 | {"old/RUL_FD001.txt": b"8\n" * 100}, "two different files"),
    ],
)
def test_another_archive_is_refused_and_leaves_nothing(tmp_path, fetch_zip, files, message):
    with pytest.raises(InputError, match=message):
        fetch_zip(zipped(files))
    assert not (tmp_path / "a").exists()


def test_paths_in_the_archive_cannot_reach_outside(tmp_path, fetch_zip):
    files = {f"../../{name}": content for name, content in FD001.items()}
    fetch_zip(zipped(files | {"../outside.txt": b"x", str(tmp_path / "absolute.txt"): b"x"}))
    assert set(contents(tmp_path)) == {f"a/raw/fd001/{name}" for name in FD001}


def test_size_limits(tmp_path, serve, fetch_zip, monkeypatch):
    monkeypatch.setattr(archives, "MAX_BYTES", 3_000_000)  # more than any one member
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        fetch_zip(zipped({"inner.zip": zipped(FD001)}))
    monkeypatch.setattr(download, "MAX_BYTES", 10_000)
    with pytest.raises(InputError, match="larger than the limit"):
        fetch("cmapss", tmp_path, None, serve(bytes(20_000)))


def test_fetching_again_is_harmless_and_never_overwrites(tmp_path, fetch_zip):
    assert fetch_zip(zipped(FD001)) == fetch_zip(zipped(FD001))
    folder = tmp_path / "a" / "raw" / "fd001"
    (folder / "train_FD001.txt").unlink()
    (folder / "RUL_FD001.txt").write_bytes(b"mine")
    with pytest.raises(InputError, match=r"RUL_FD001\.txt: the file already exists"):
        fetch_zip(zipped(FD001))
    assert contents(folder) == {"test_FD001.txt": FD001["test_FD001.txt"], "RUL_FD001.txt": b"mine"}
