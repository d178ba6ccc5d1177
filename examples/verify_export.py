"""Verifies an export of a Fieldcast log with no Fieldcast code: Python's standard library, and openssl 3.

    python3 verify_export.py log.jsonl PUBLIC_KEY_IN_HEX

It follows "The format" in docs/auditors/README.md, and takes the file as `fieldcast audit export` wrote it.
"""
import base64
import hashlib
import json
import pathlib
import subprocess
import sys
import tempfile


def sha256(data):
    return hashlib.sha256(data).hexdigest()


def is_signed(checkpoint, public_key):
    fields = [checkpoint[name] for name in ("format", "log_id", "position", "commit_hash", "running_hash")]
    words = ["fieldcast-checkpoint", *fields, *checkpoint["sums"], checkpoint["time"]]
    files = {
        "text": " ".join(map(str, words)).encode(),
        "key": bytes.fromhex("302a300506032b6570032100" + public_key),
        "signature": bytes.fromhex(checkpoint["signature"]),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, data in files.items():
            pathlib.Path(folder, name).write_bytes(data)
        command = "openssl pkeyutl -verify -rawin -in text -pubin -keyform DER -inkey key -sigfile signature"
        return subprocess.run(command.split(), cwd=folder, capture_output=True).returncode == 0


def main(path, public_key):
    running, position, checkpoint = "0" * 64, 0, None
    for line in open(path, "rb"):
        if checkpoint:
            sys.exit("there is a line after the checkpoint")
        entry = json.loads(line)
        checkpoint = entry.get("checkpoint")
        if checkpoint:
            continue
        position += 1
        if "base64" in entry:
            stored = base64.b64decode(entry["base64"])
        else:
            stored = line.rstrip().split(b',"commit":', 1)[1][:-1]
        running = sha256(f"{running} {position} {entry['subject']} {sha256(stored)}".encode())
        if (entry["position"], entry["running_hash"]) != (position, running):
            sys.exit(f"commit {position} is not as it was")
    if not checkpoint or (checkpoint["position"], checkpoint["running_hash"]) != (position, running):
        sys.exit("these are not the commits that were signed for")
    if not is_signed(checkpoint, public_key):
        sys.exit("the checkpoint is not signed with that key")
    print(f"{position} commits verified")


if len(sys.argv) != 3:
    sys.exit(__doc__)
main(*sys.argv[1:])
