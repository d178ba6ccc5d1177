import * as assert from "node:assert/strict";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { fieldcast } from "#harness/processes.js";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";

const test = tests();
const server = serverFor(test);

async function said(...args) {
  const { status, stdout, stderr } = await server.cli(...args);
  assert.deepEqual([status, stderr], [0, ""]);
  return stdout.trim();
}

test("a session is opened, steered, traced and closed from the command line", async () => {
  const policy = join(temporaryFolder(), "policy.json");
  writeFileSync(policy, '\ufeff{\r\n"min_micrographs": 8\r\n}', "utf16le");
  const id = await said(
    "sessions",
    "create",
    "--agent-id",
    "krios/1",
    "--session-id",
    "grid 7",
    "--policy",
    "mode=approve",
    "--policy",
    `@${policy}`,
  );
  assert.match(
    await said("sessions", "policy", id, "at_most_once=true"),
    /min_micrographs +8\nmode +approve.*at_most_once +true/s,
  );
  const instruction = await said(
    "instructions",
    "send",
    "move",
    "--session",
    id,
    "--payload",
    '{"x":1}',
    "--priority",
    "high",
  );
  assert.equal(
    await said("instructions", "cancel", instruction, "--reason", "\u001b[2Jtypo"),
    `Instruction ${instruction} is cancelled.`,
  );
  assert.match(await said("instructions", "list", "--session", id), /\n1 +\S+ +move +cancelled +\\u001b\[2Jtypo$/);
  assert.match(await said("instructions", "trace", instruction), /Sent by admin.*queued.*cancelled/s);
  assert.equal(JSON.parse(await said("instructions", "resend", instruction, "--json")).sequence_number, 2);
  assert.equal(await said("sessions", "close", id), "Session grid 7 is closed.");
  assert.match(await said("sessions", "list"), /grid 7 +krios\/1 +closed +no +2 cancelled/);
  assert.match(
    await said("log", "--session", id, "--limit", "2"),
    /^\S+ +session\/grid 7 +SessionOpened +admin .*\n.*PolicyChanged.*$/,
  );
});

test("a key that the command makes works until the command revokes it", async () => {
  const key = await said("keys", "create", "--role", "analyst", "--name", "Reports");
  await said("sessions", "list", "--key", key);
  assert.match((await server.cli("log", "--key", key)).stderr, /needs a key with the role auditor/);
  await said("keys", "revoke", /^(\w+) +analyst/m.exec(await said("keys", "list"))[1]);
  assert.equal((await server.cli("sessions", "list", "--key", key)).status, 1);
});

test("log --follow goes on across a restart with no gap", async () => {
  const session = await server.session();
  const { output, finished } = server.spawn([
    "log",
    "--follow",
    "--json",
    "--session",
    session.sessionId,
    "--limit",
    "3",
  ]);
  await session.send();
  await until("two are printed", () => output.stdout.split("\n").length === 3);
  await server.restart("SIGKILL");
  await session.send();
  assert.deepEqual(
    (await finished).stdout.trim().split("\n").map(JSON.parse),
    await server.all(`/events?stream=session/${session.sessionId}`),
  );
});

test("a wrong command line exits 2, and a refusal exits 1, each with its cause", async () => {
  for (const [args, status, message] of [
    [["launch"], 2, /unknown command/],
    [["sessions", "create"], 2, /--agent-id/],
    [["sessions", "create", "--agent-id", "a", "--policy", "strict"], 2, /is no policy/],
    [["instructions", "send", "t", "--session", "s", "--payload", "{x}"], 2, /--payload is not valid JSON/],
    [["agent", "--agent-id", "a", "--exec", "no-such-program"], 2, /no program/],
    [["sessions", "list", "--url", "127.0.0.1"], 2, /must begin with http/],
    [["audit", "export", "-"], 2, /Name a file/],
    [["sessions", "show", "none"], 1, /There is no session none/],
    [["sessions", "create", "--agent-id", "a", "--policy", "ctf=3"], 1, /policy.ctf is not a known field/],
    [["feed", "absent.jsonl"], 1, /absent.jsonl does not exist/],
  ]) {
    const answer = await server.cli(...args);
    assert.match(answer.stderr, message);
    assert.deepEqual([answer.status, answer.stdout], [status, ""], args.join(" "));
  }
});

test("the local admin key is not sent to another server", async () => {
  const seen = [];
  const other = createServer((request, response) => {
    seen.push(request.headers.authorization);
    response.writeHead(404).end("<html>");
  });
  await once(other.listen(0, "127.0.0.1"), "listening");
  const { stderr } = await server.cli("keys", "list", "--url", `http://127.0.0.1:${other.address().port}`);
  other.close();
  assert.deepEqual(seen, [undefined]);
  assert.match(stderr, /answered 404 Not Found/);
});

test("every command has help with examples, and takes --json", async () => {
  async function leavesOf(words) {
    const { stdout, status } = await fieldcast([...words, "--help"]).finished;
    assert.equal(status, 0);
    const names = [...(/Commands:\n(.*?)\n(\n|$)/s.exec(stdout)?.[1] ?? "").matchAll(/^ {2}([\w-]+)/gm)]
      .map(([, name]) => name)
      .filter((name) => name !== "help");
    const leaves = names.length === 0 ? [[words.join(" "), stdout]] : [];
    for (const name of names) leaves.push(...(await leavesOf([...words, name])));
    return leaves;
  }
  const leaves = await leavesOf([]);
  assert.ok(leaves.length > 20);
  for (const [name, help] of leaves) assert.match(help, new RegExp(`--json.*Examples:\n {2}fieldcast ${name}`, "s"));
});

test.run();
