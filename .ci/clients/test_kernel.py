"""The kernel, driven by jupyter_client on the loopback interface."""

import pytest
from jupyter_client.manager import start_new_kernel
from jupyter_client.session import Session

PATIENCE = 120
TREES = "type Forêt = z multiset(Forêt);\n  z = atom(1);"


@pytest.fixture
def kernel(luo):
    manager, client = start_new_kernel(kernel_name="luo", startup_timeout=PATIENCE)
    execute(client, TREES)
    yield manager, client
    client.stop_channels()
    manager.shutdown_kernel(now=True)


@pytest.fixture
def client(kernel):
    return kernel[1]


def execute(client, code, **options):
    """The content of the reply, and the messages that were broadcast."""
    heard = []
    reply = client.execute_interactive(code, output_hook=heard.append, timeout=PATIENCE, **options)
    return reply["content"], heard


def displays(heard):
    return [message["content"]["data"] for message in heard if message["msg_type"] == "display_data"]


def test_answers_are_rich_with_plain_text_beside_them(client):
    reply, heard = execute(client, "equations Forêt\ncount Forêt 10\nplot Forêt 1..9")
    assert (reply["status"], reply["execution_count"]) == ("ok", 2)
    assert [message["msg_type"] for message in heard] == ["status", "execute_input", *["display_data"] * 3, "status"]
    equations, table, plot = displays(heard)
    assert r"\sum_{k \ge 1}" in equations["text/latex"] and "sum(" in equations["text/plain"]
    assert "<td>719</td>" in table["text/html"] and "719" in table["text/plain"]
    assert plot["image/svg+xml"].startswith("<svg") and "size n" in plot["text/plain"]


def test_a_long_answer_is_shortened_and_a_silent_one_is_not_sent(client):
    assert "`full` shows all" in displays(execute(client, "coeffs Forêt 400")[1])[0]["text/plain"]
    reply, heard = execute(client, "count Forêt 3", silent=True)
    assert reply["execution_count"] == 2 and not displays(heard)


def test_a_silent_cell_is_not_saved(client, tmp_path):
    execute(client, "Secret = z;\ncount Secret 1", silent=True)
    execute(client, "count z 1\nsave s.luo")
    assert "Secret" not in (tmp_path / "s.luo").read_text()


def test_an_unknown_channel_is_closed(client):
    client.shell_channel.send(client.session.msg("comm_open", {"comm_id": "7", "target_name": "widget", "data": {}}))
    while (message := client.get_iopub_msg(timeout=PATIENCE))["msg_type"] != "comm_close":
        pass
    assert message["content"]["comm_id"] == "7"


def test_an_error_has_its_place(client):
    reply, heard = execute(client, "count z 1\ncount Foret 3\ncount z 2")
    assert (reply["status"], reply["ename"]) == ("error", "name")
    assert "cell 2:2:7" in reply["traceback"][1] and len(displays(heard)) == 1
    assert execute(client, "edit z")[0]["ename"] == "io"


def statuses(client, sent):
    replies = [client.get_shell_msg(timeout=PATIENCE) for _ in sent]
    assert [reply["parent_header"]["msg_id"] for reply in replies] == sent
    return [reply["content"]["status"] for reply in replies]


def test_the_cells_behind_a_failed_one_are_aborted_and_those_after_its_reply_are_run(client):
    for _ in range(20):
        sent = [client.execute("count Missing 3"), client.execute("z = atom(2);"), client.kernel_info()]
        sent += [client.execute("z = atom(2);", stop_on_error=False) for _ in range(10)]
        assert statuses(client, sent) == ["error", "aborted", "ok", *["aborted"] * 10]
        assert statuses(client, [client.execute("count Missing 3")]) == ["error"]
        assert displays(execute(client, "show z")[1])[0]["text/plain"] == "z = atom(1);"


@pytest.mark.parametrize("options", [{"silent": True}, {"stop_on_error": False}], ids=str)
def test_a_failure_that_is_silent_or_allowed_aborts_nothing(client, options):
    for _ in range(20):
        sent = [client.execute("count Missing 3", **options), *(client.execute("show z") for _ in range(10))]
        assert statuses(client, sent) == ["error", *["ok"] * 10]


def test_completion_inspection_and_completeness(client):
    def ask(request, *arguments):
        return request(*arguments, reply=True, timeout=PATIENCE)["content"]

    completed = ask(client.complete, "# 𝒵\ncount Forê 3", 14)
    assert (completed["matches"], completed["cursor_start"], completed["cursor_end"]) == (["Forêt"], 10, 14)
    assert ask(client.complete, "count z 1 as sy")["matches"] == ["sympy"]
    assert ask(client.inspect, "count Forêt 3", 8)["data"]["text/plain"] == "type Forêt = z multiset(Forêt);"
    assert "For example" in ask(client.inspect, "asympt", 2)["data"]["text/plain"]
    assert not ask(client.inspect, "nothing", 99)["found"]
    for code, status in [("type T =", "incomplete"), ("type T = z;", "complete"), ("type T = ;", "invalid")]:
        client.is_complete(code)
        assert client.get_shell_msg(timeout=PATIENCE)["content"]["status"] == status


def test_an_interrupt_stops_the_cell_and_those_behind_it_and_keeps_the_session(kernel):
    manager, client = kernel
    client.execute("count Forêt 300000")
    client.execute("z = atom(2);")
    client.kernel_info()
    while client.get_iopub_msg(timeout=PATIENCE)["msg_type"] != "execute_input":
        pass
    manager.interrupt_kernel()
    first, second, third = (client.get_shell_msg(timeout=PATIENCE)["content"] for _ in range(3))
    assert (first["ename"], second["status"], third["implementation"]) == ("interrupted", "aborted", "luo")
    assert "354426847597" in displays(execute(client, "count Forêt 30")[1])[0]["text/plain"]


def test_only_a_fresh_and_rightly_signed_message_is_obeyed(client):
    socket, content = client.shell_channel.socket, {"code": "z = atom(2);", "silent": False}
    Session(key=b"another key").send(socket, "execute_request", content)
    Session(key=b"").send(socket, "execute_request", content)
    socket.send_multipart([b"<IDS|MSG>", b"too short"])
    twice = client.session.serialize(client.session.msg("execute_request", {"code": "list", "silent": False}))
    socket.send_multipart(twice)
    socket.send_multipart(twice)
    reply, heard = execute(client, "show z")
    assert (reply["execution_count"], displays(heard)[0]["text/plain"]) == (3, "z = atom(1);")


def test_the_heart_beats_during_a_computation(kernel):
    manager, client = kernel
    client.execute("count Forêt 300000")
    with manager.connect_hb() as heart:
        heart.send(b"ping")
        assert heart.poll(1000 * PATIENCE) and heart.recv() == b"ping"


def test_a_shutdown_is_answered_and_ends_the_process(kernel):
    manager, client = kernel
    client.execute("count Forêt 300000")
    assert client.shutdown(reply=True, timeout=PATIENCE)["content"] == {"status": "ok", "restart": False}
    assert manager.provisioner.process.wait(PATIENCE) == 0
