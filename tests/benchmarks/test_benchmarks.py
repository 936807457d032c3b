"""Benchmarks by name. Downloads come from a server on loopback, never the real addresses."""

import csv
import hashlib
import io
import json
import os
import runpy
import threading
import zipfile
import zlib
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from plants import lists_of

import fjspf
from bench import cases, certificates
from bench.judges import full_judge
from fjspf import InputError, Instance, benchmarks
from fjspf._model.shop.instance import data_of
from fjspf.benchmarks import _catalogue

pytestmark = pytest.mark.filterwarnings("error")

TEXT = b"1 3\n1 1 3 5\n"
SHOP = Instance([[{2: 5}]])


@pytest.fixture
def server(tmp_path, monkeypatch):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("set/shop.txt", TEXT)
    files = {"/plain": TEXT, "/zipped": archive.getvalue(), "/changed": TEXT + b"\n"}

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.requests.append(self.path)
            self.send_response(200 if self.path in files else 404)
            self.end_headers()
            self.wfile.write(files.get(self.path, b""))

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.files = [], files
        sources = {
            name: _catalogue.Source(
                name,
                f"own/{name}.txt",
                f"http://127.0.0.1:{server.server_port}/{name}",
                "set/shop.txt" if name == "zipped" else "",
                hashlib.sha256(TEXT).hexdigest(),
            )
            for name in ("plain", "zipped", "changed", "gone")
        }
        monkeypatch.setattr(_catalogue, "sources", lambda: sources)
        monkeypatch.delenv("FJSPF_DATA", raising=False)
        monkeypatch.setenv("FJSPF_CACHE", str(tmp_path))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize("name", ["plain", "zipped"])
def test_a_file_is_fetched_once_and_again_if_the_cache_is_damaged(server, tmp_path, capfd, name):
    assert benchmarks.load(name) == benchmarks.load(name) == SHOP
    assert benchmarks.load(name).name == name
    assert server.requests == [f"/{name}"]
    (tmp_path / f"own/{name}.txt").write_text("1 3\n1 1 3 6\n")
    assert benchmarks.load(name) == SHOP
    assert capfd.readouterr() == ("", "")


def test_a_wrong_download_is_refused_and_not_kept(server, tmp_path):
    with pytest.raises(InputError, match="checksum is wrong"):
        benchmarks.load("changed")
    with pytest.raises(InputError, match="HTTPError"):
        benchmarks.load("gone")
    assert not list(tmp_path.glob("own/*"))


def test_an_archive_damaged_at_any_byte_is_refused_or_still_right(server, tmp_path):
    whole, causes = server.files["/zipped"], set()
    for place in range(len(whole)):
        server.files["/zipped"] = whole[:place] + b"\xff" + whole[place + 1 :]
        try:
            assert benchmarks.load("zipped") == SHOP
            (tmp_path / "own/zipped.txt").unlink()
        except InputError as error:
            assert "cannot download zipped" in str(error)
            causes.add(type(error.__cause__))
    assert {zlib.error, zipfile.BadZipFile, NotImplementedError} <= causes


def test_offline_it_says_what_to_do(server):
    server.shutdown()
    server.server_close()
    with pytest.raises(InputError, match=r"save http://127.* as own/plain.txt .*set FJSPF_DATA"):
        benchmarks.load("plain")


def test_a_data_folder_replaces_the_download(server, tmp_path, monkeypatch):
    monkeypatch.setenv("FJSPF_DATA", str(tmp_path))
    with pytest.raises(InputError, match=r"has no own/plain\.txt"):
        benchmarks.load("plain")
    (tmp_path / "plain.txt").write_bytes(TEXT)
    assert benchmarks.load("PLAIN") == SHOP
    (tmp_path / "plain.txt").write_bytes(TEXT.replace(b"5", b"6"))
    with pytest.raises(InputError, match="checksum"):
        benchmarks.load("plain")
    assert not server.requests


def test_the_data_may_lie_in_several_folders(server, tmp_path, monkeypatch):
    odd = tmp_path / f"a{os.pathsep}b"
    odd.mkdir()
    for folder in (tmp_path, odd):
        (folder / "plain.txt").write_bytes(TEXT)
    for folders in (["", str(tmp_path / "absent"), str(tmp_path)], [str(odd)]):
        monkeypatch.setenv("FJSPF_DATA", os.pathsep.join(folders))
        assert benchmarks.load("plain") == SHOP


def test_the_objective_is_an_attribute_beside_the_five():
    info = benchmarks.info("LA02_13", None)
    assert (info, info.objective) == (("la02_13", "componentwise", 1762, 1762, 1762), "tardiness")
    assert benchmarks.info("oddla01").max_rule == "componentwise"
    assert benchmarks.info("dafjs01").objective == benchmarks.info("lei01").objective == "makespan"


@pytest.mark.slow
def test_the_real_shops_load_with_their_published_figures(shared, monkeypatch):
    monkeypatch.setenv("FJSPF_DATA", str(shared / "shops"))
    with (shared / "shops/targets.csv").open() as lines:
        targets = {row["file"]: row for row in csv.DictReader(lines)}
    sources = [source for source in _catalogue.sources().values() if source.file in targets]
    assert len(sources) == 81
    for name, file, *_ in sources:
        info = benchmarks.info(name)
        assert info.objective == targets[file]["objective"]
        bound, *others = (float(targets[file][key]) for key in info._fields[2:])
        assert list(info[3:]) == others
        if info.lower_bound != bound:  # then it is our own, and can be proven again
            proven = fjspf.solve(benchmarks.load(name), iterations=200_000).lower_bound
            assert bound < info.lower_bound <= proven
        assert _catalogue._is_genuine(_catalogue.find(name), (shared / "shops" / file).read_bytes())
        if (shared / "shops" / file).stat().st_size < 100_000:  # the rest take seconds
            shop = benchmarks.load(name)
            has = {"setups": shop.changeovers, "tardiness": any(shop.due_times)}
            assert data_of(shop).usual_objective == info.objective
            has["assembly"] = any(shop.after)
            assert all(bool(has[kind]) == file.startswith(kind) for kind in has)


def staffed_document(path):
    """A file of the workers or the operators set as the judge takes it, read apart from ours."""
    (_, machines, *workers), *lines = (
        list(map(int, line.split())) for line in path.read_text().strip().splitlines()
    )
    operators = [] if workers else range(int(path.stem.partition("-")[2]))
    people = [f"P{number}" for number in operators or range(workers[0])]

    def with_workers(numbers):
        take = iter(numbers).__next__
        for _ in range(take()):
            times = {
                str(take() - 1): {people[take() - 1]: take() for _ in range(take())}
                for _ in range(take())
            }
            yield {"times": times}

    def with_operators(numbers):
        for machine, time in zip(numbers[::2], numbers[1::2], strict=True):
            yield {"times": {str(machine): time}, "needs": [{"any": people}]}

    steps = with_workers if workers else with_operators
    return {
        "resources": [{"name": name} for name in people],
        "machines": [{"name": str(machine)} for machine in range(machines)],
        "jobs": [{"operations": list(steps(line))} for line in lines],
    }


@pytest.mark.parametrize(
    "names", [("fattahi20", "ft10-5"), pytest.param((), marks=pytest.mark.slow, id="all")]
)
def test_the_staffed_shops_cost_what_the_judge_says(shared, monkeypatch, names):
    monkeypatch.setenv("FJSPF_DATA", str(shared / "plants"))
    with (shared / "plants/targets.csv").open() as lines:
        targets = {row["file"]: row for row in csv.DictReader(lines)}
    sources = [source for source in _catalogue.sources().values() if source.file in targets]
    assert len(sources) == 24
    for name, file, *_ in map(_catalogue.find, names) if names else sources:
        info, target = benchmarks.info(name), targets[file]
        assert info.published == float(target["published"])
        assert info.best_known <= float(target["best_known"])
        result = fjspf.solve(benchmarks.load(name), iterations=500)
        document = staffed_document(shared / "plants" / file)
        assert full_judge.cost(document, lists_of(result.schedule)) == result.value
        assert result.lower_bound <= info.lower_bound <= result.value


def test_every_benchmark_has_consistent_figures():
    assert len(benchmarks.names()) == 329
    for name in benchmarks.names():
        for rule in ("rank", "componentwise"):
            info = benchmarks.info(name, rule)
            assert 0 < info.lower_bound <= info.best_known <= (info.published or info.best_known)
    assert benchmarks.info("lei05")[1:] == ("componentwise", 48.5, 50.25, 53.25)
    assert benchmarks.info("lei05", "rank")[2:] == (48.25, 49.75, 54.5)
    assert benchmarks.info("lei06", "componentwise").published is None
    with pytest.raises(InputError, match=r"no benchmark 'lei07'.*lei01-06"):
        benchmarks.info("lei07")
    with pytest.raises(InputError, match=r"no benchmark 'nine'.*start with abz, behnke, "):
        benchmarks.info("nine")


def test_the_catalogue_has_the_best_of_the_yardstick_and_our_certificates():
    for case in certificates.kept_cases():
        a, b, c = json.loads(certificates.path_of(case).read_text())["makespan"]
        info = benchmarks.info(case.name, case.max_rule)
        assert info.best_known == min(case.best_known, (a + 2 * b + c) / 4)
        assert info.lower_bound >= case.lower_bound


def test_every_benchmark_reads_as_the_independent_judge_reads_it(shared, monkeypatch):
    monkeypatch.setenv("FJSPF_DATA", str(shared / "instances"))
    judge = runpy.run_path(shared / "judge.py")
    names = {case.name for case in cases.fuzzy_cases() + cases.crisp_cases()}
    assert len(names) == 57
    for name, source in ((name, _catalogue.find(name)) for name in names):
        jobs = [list(map(dict, job)) for job in benchmarks.load(name).jobs]
        assert jobs == judge["read"](shared / "instances" / source.file), name
