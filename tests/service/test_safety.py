"""What the server refuses. Every path and address here is the test's own."""

import json
import socket

import httpx
import pytest
import route_files
import small_study
from served import SMALL, Server

from pipeworth.service.settings import MAX_FILE_BYTES, MAX_STUDY_BYTES

TOKEN = "a-long-enough-token"
REFUSED = "not among the files that came with the study"


@pytest.fixture(scope="module")
def outside(server):
    """A good profile on the server's disk, and the ways to name it from where a study is read."""
    path = server.data.parent / "private.csv"
    path.write_text("chainage,elevation\n0,100\n1000,150\n")
    return [str(path), path.as_uri(), "~/private.csv", *("../" * steps + "private.csv" for steps in range(1, 6))]


@pytest.mark.parametrize(
    "naming",
    [
        lambda path: small_study.document(route={"profile": path}),
        lambda path: small_study.document(route={"profile": {"file": path}}),
        lambda path: small_study.document(route={"profile": {"file": path, "terrain": path}}),
        lambda path: small_study.document(prices={"books": [path]}),
        lambda path: small_study.document(pump={"curve": path}),
        lambda path: {"network": {"file": path}, "materials": ["HDPE"]},
        lambda path: {"studies": [path]},
    ],
    ids=["profile", "profile.file", "terrain", "price book", "curve", "network", "project"],
)
def test_a_study_cannot_name_a_file_of_the_server(server, outside, naming):
    for path in outside:
        detail = server.ask("POST", "studies", 422, json=naming(path))["detail"]
        assert REFUSED in detail, detail


def test_nor_can_a_later_change_or_a_sweep(server, outside):
    study = server.save(SMALL)
    for path in outside:
        change = [{"key": "route.profile", "value": path}]
        for kind in "runs", "sweeps", "budgets":
            assert REFUSED in server.ask("POST", f"studies/{study}/{kind}", 422, json={"set": change})["detail"]
        server.ask("POST", f"studies/{study}/sweeps", 422, json={"vary": {"route.profile": [path]}})
        assert server.ask("PATCH", f"studies/{server.save(SMALL)}", json={"edits": change})["ground"] is None


def test_a_url_in_a_study_is_not_fetched(server):
    with socket.create_server(("127.0.0.1", 0)) as listening:
        url = f"http://127.0.0.1:{listening.getsockname()[1]}/ground.csv"
        server.ask("POST", "studies", 422, json=small_study.document(route={"profile": url}))
        listening.setblocking(False)
        with pytest.raises(BlockingIOError):
            listening.accept()


@pytest.mark.parametrize("key", ["storage", "scheduler"])
def test_neither_a_study_nor_a_request_names_a_storage_or_a_scheduler(server, key):
    refusal = server.ask("POST", "studies", 422, json=small_study.document(sensitivity={key: "mine"}))
    assert refusal["faults"][0]["key"] == f"sensitivity.{key}"
    assert key in server.ask("POST", f"studies/{server.save(SMALL)}/sweeps", 422, json={key: "mine"})["detail"]


@pytest.mark.parametrize("name", ["../up.csv", "a/b.csv", "..", ".hidden", "nul.csv", "x" * 200])
def test_an_upload_has_a_plain_name(server, name):
    refusal = server.ask("POST", "studies", 422, files={"study": ("s.yaml", SMALL), "files": (name, "0,1")})
    assert "is not a valid file name" in refusal["detail"]


def test_uploads_are_held_to_the_stated_limits(server):
    limits, study = server.get("service")["limits"], server.save(SMALL)
    assert (limits["study_bytes"], limits["file_bytes"]) == (MAX_STUDY_BYTES, MAX_FILE_BYTES)
    assert "10 MB" in server.ask("POST", "studies", 413, content=b"#" * (MAX_STUDY_BYTES + 1))["detail"]
    unannounced = (b"0" * 1_000_000 for _ in range(26))
    assert "25 MB" in server.ask("PUT", f"studies/{study}/files/big.csv", 413, content=unannounced)["detail"]
    assert server.get(f"studies/{study}/draft")["files"] == {}


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "other.example"}, 400),
        ({"Host": "localhost.other.example"}, 400),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "localhost:9", "Origin": "http://localhost:9"}, 201),
    ],
)
def test_a_foreign_host_or_origin_is_refused(server, headers, status):
    server.ask("POST", "studies?run=false", status, content=SMALL, headers=headers)


def test_a_report_holds_the_users_text_as_text_and_may_run_no_script(server):
    name = '<script>alert("x")</script>'
    run = server.ended(f"studies/{server.submit(json.dumps(small_study.document(name=name)))}")["run"]["id"]
    report = server.http.get(f"/api/runs/{run}/outputs/report.html")
    assert "&lt;script&gt;alert" in report.text and name not in report.text
    assert report.headers["Content-Security-Policy"].startswith("default-src 'none'")
    server.ask("GET", f"runs/{run}/outputs/..%2F..%2Fpipeworth.sqlite", 404)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--host", "0.0.0.0"], "needs a token"),
        (["--allow-host", "studies.example"], "needs a token"),
        (["--token", "short"], "at least 12"),
    ],
)
def test_it_does_not_start_open_to_other_machines(command, tmp_path, flags, words):
    done = command("serve", "--port", 0, *flags, timeout=120)
    assert done.returncode == 2 and words in done.stderr and not list(tmp_path.iterdir())


def test_a_second_server_cannot_share_the_data_folder(server, command):
    done = command("serve", "--port", 0, "--data", server.data, timeout=120)
    assert done.returncode == 2 and "in use by another server" in done.stderr


def test_with_a_token_only_the_empty_page_is_open(tmp_path):
    with Server(tmp_path, "--workers", 1, "--allow-host", "studies.example", PIPEWORTH_TOKEN=TOKEN) as server:
        assert server.http.get("/").status_code == 200 and server.http.get("/openapi.json").status_code == 401
        for headers in {}, {"Authorization": f"Bearer {TOKEN}x"}, {"Cookie": f"pipeworth={TOKEN}"}:
            server.ask("GET", "studies", 401, headers=headers)
        bearer = {"Authorization": f"Bearer {TOKEN}"}
        assert server.ask("GET", "studies", headers=bearer | {"Host": "studies.example"}) == []
        server.ask("POST", "session", 204, headers=bearer)
        assert server.get("studies") == [] and TOKEN not in server.http.cookies["pipeworth"]
        assert httpx.get(f"{server.url}/api/studies", trust_env=False).status_code == 401
        assert not any("PIPEWORTH_TOKEN" in worker.environ() for worker in server.workers())


def uploaded(server, status, profile, *paths):
    study = json.dumps(small_study.document(route={"profile": profile}))
    files = [("study", study), *(("files", (path.name, path.read_bytes())) for path in paths)]
    return server.ask("POST", "studies", status, files=files, params={"run": status == 422})


def test_a_shapefile_and_a_terrain_are_read_from_uploads_alone(server, tmp_path):
    shape = route_files.layer(tmp_path / "a.shp", [route_files.POINTS[:, :2]])
    terrain = route_files.raster(tmp_path / "a.tif", lambda x, y: 0 * x + 70, (499e3, 8499e3, 501e3, 8501e3), 100)
    saved = uploaded(server, 201, {"file": "a.shp", "terrain": "a.tif"}, *tmp_path.iterdir())
    assert set(server.get(f"studies/{saved['id']}/draft")["ground"]["ground"]) == {70}
    outside = terrain.rename(tmp_path / "private.tif")
    terrain.write_text(f"<VRTDataset><SourceFilename>{outside}</SourceFilename></VRTDataset>")
    parts = [shape.with_suffix(suffix) for suffix in (".shp", ".shx", ".tif")]
    assert "virtual raster" in uploaded(server, 422, {"file": "a.shp", "terrain": "a.tif"}, *parts)["detail"]
    assert REFUSED in uploaded(server, 422, {"file": "a.shp", "terrain": str(outside)}, *parts)["detail"]


def test_an_upload_has_the_same_limit_on_points(server, tmp_path):
    (tmp_path / "a.csv").write_text("chainage,elevation\n" + "1,2\n" * 505_000)
    assert "the limit is 501,000" in uploaded(server, 422, "a.csv", tmp_path / "a.csv")["detail"]
