"""Behaves as SmartEM's agent client is known to: the key in the URL, no cursor, no reconnection, no check for
duplicates, and one acknowledgement after the work, tried three times. Prints a JSON line for each instruction it runs.

Arguments: the session's URL, and the seconds that every tenth instruction takes."""
import json
import sys
import time

import requests

base, slow_seconds = sys.argv[1], float(sys.argv[2])
http = requests.Session()
http.trust_env = False

KNOWN = {
    "microscope.control.reorder_gridsquares": ["gridsquare_ids", "priority", "reason"],
    "microscope.control.skip_gridsquares": ["gridsquare_ids", "reason"],
    "microscope.control.reorder_foilholes": ["gridsquare_id", "foilhole_ids", "priority", "reason"],
    "microscope.control.move_stage": ["stage_position", "speed"],
}


def post(path, body, fields):
    for wait_seconds in (1, 2, None):
        try:
            answer = http.post(base + path, json=body, headers={"Content-Type": "application/json"}, timeout=30)
            if answer.ok:
                assert all(isinstance(answer.json()[name], str) for name in fields), answer.text
                return True
        except requests.RequestException:
            pass
        if wait_seconds:
            time.sleep(wait_seconds)
    return False


def run(instruction):
    kind = instruction["instruction_type"]
    known = kind in KNOWN and all(name in instruction["payload"] for name in KNOWN[kind])
    print(json.dumps({"id": instruction["instruction_id"], "type": kind, "known": known}), flush=True)
    if instruction["sequence_number"] % 10 == 0:
        time.sleep(slow_seconds)
    report = {
        "status": "processed",
        "result": "Done" if kind in KNOWN else "Logged unknown instruction type: " + kind,
        "error_message": None,
        "processing_time_ms": 1,
        "processed_at": time.strftime("%Y-%m-%dT%H:%M:%S.123456"),
    }
    path = "/instructions/%s/ack" % instruction["instruction_id"]
    fields = ["status", "instruction_id", "acknowledged_at", "agent_id", "session_id"]
    if not post(path, report, fields):
        post(path, {"status": "failed", "error_message": "The acknowledgement was refused"}, fields)


stream = http.get(base + "/instructions/stream", headers={"Accept": "text/event-stream"}, stream=True, timeout=30)
stream.raise_for_status()
for line in stream.iter_lines(chunk_size=128):
    frame = json.loads(line[5:]) if line.startswith(b"data:") else {"type": None}
    if frame["type"] == "connection":
        assert post("/heartbeat", None, ["status", "agent_id", "session_id", "heartbeat_timestamp", "connection_id"])
    elif frame["type"] == "instruction":
        run(frame)
    elif frame["type"] == "error":
        break
