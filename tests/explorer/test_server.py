"""The explorer's own server, started on a free port: whom it answers, and how."""

import contextlib
import http.client
import json
import signal
from urllib.parse import urlsplit

import psutil
import pytest
from commands import explorer, stop
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

RULE = "def update(now):\n    assert now.number < 3, '<b>too late</b>'\n    return {}\n"


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("explorer")
    (folder / "mine.py").write_text(RULE)
    with explorer("rule=fixed", "+rule.path=mine.py", "rule.name=mine", "aspiration=midway", cwd=folder) as (
        server,
        link,
    ):
        yield server, urlsplit(link).netloc
        assert stop(server, signal.SIGINT)[1].splitlines() == ["Ctrl-C stops it.", "Stopped."]
        assert [path.name for path in folder.iterdir()] == ["mine.py"]


def fetch(address, path="/", **headers):
    with contextlib.closing(http.client.HTTPConnection(address)) as connection:
        connection.request("GET", path, headers={name.replace("_", "-"): value for name, value in headers.items()})
        response = connection.getresponse()
        return response.status, response.headers, response.read()


@contextlib.contextmanager
def tab(address, origin=None):
    def ask(request):
        socket.send(request if isinstance(request, str | bytes) else json.dumps(request))
        while (answer := json.loads(socket.recv(120)))["type"] == "theory":
            pass
        return answer

    with connect(f"ws://{address}/run", origin=origin or f"http://{address}", proxy=None) as socket:
        yield json.loads(socket.recv(120)), ask


def test_it_listens_on_loopback_only(served):
    listening = [it.laddr.ip for it in psutil.Process(served[0].pid).net_connections() if it.status == "LISTEN"]
    assert listening == ["127.0.0.1"]


def test_the_page_may_load_nothing_from_elsewhere(served):
    status, headers, body = fetch(served[1])
    assert status == 200 and b"moodynet explorer" in body
    assert headers["Content-Security-Policy"].startswith("default-src 'self';")
    assert fetch(served[1], Host=served[1].replace("127.0.0.1", "localhost"))[0] == 200
    assert fetch(served[1], Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="document")[0] == 200
    assert fetch(served[1], "/../server.py")[0] == 404


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "same-site", "Sec_Fetch_Dest": "script"},
    ],
)
def test_other_hosts_and_origins_are_refused(served, headers):
    assert fetch(served[1], **headers)[0] == 403


@pytest.mark.parametrize("origin", ["http://other.example", "http://127.0.0.1:1"])
def test_another_origin_gets_no_socket(served, origin):
    with pytest.raises(InvalidStatus, match="403"), tab(served[1], origin):
        pass


def test_tabs_have_runs_of_their_own_which_a_refusal_leaves_alone(served):
    with tab(served[1]) as (_, first), tab(served[1]) as (_, second):
        first({"type": "start", "texts": {}})
        assert second({"type": "start", "texts": {"seed": "1"}})["command"] == "moodynet run seed=1 realizations=1"
        assert first({"type": "advance", "rounds": 1})["frame"]["round"] == 2
        assert "out of range" in first({"type": "start", "texts": {"defectors": "2"}})["message"]
        assert first({"type": "advance", "rounds": 1, "color": "q"})["frame"]["round"] == 3
        assert second({"type": "advance", "rounds": 0})["frame"]["round"] == 1


def test_a_request_that_makes_no_sense_gets_a_message(served):
    requests = ["", "[]", b"x", {"type": "advance", "rounds": 1}, {"type": "start", "texts": {"rule": {"path": "x"}}}]
    requests += [{"type": "start", "texts": {"rule": "none"}}, {"type": "start", "texts": {"seed": "1" * 5000}}]
    requests += [{"type": "start", "texts": {"aspiration": "\ud800"}}]
    with tab(served[1]) as (_, ask):
        assert {ask(request)["type"] for request in requests} == {"refused"}


def test_a_users_rule_that_fails_ends_its_run_with_her_line(served):
    with tab(served[1]) as (hello, ask):
        assert hello["texts"] == {"rule": "mine (yours)", "aspiration": "midway"}
        answer = ask({"type": "start", "texts": hello["texts"]})
        while answer["type"] != "refused":
            answer = ask({"type": "advance", "rounds": 1})
        assert "failed at line 2 of" in answer["message"]
        assert "Press Reset" in ask({"type": "advance", "rounds": 1})["message"]
