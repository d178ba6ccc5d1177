import * as assert from "node:assert/strict";
import { cpSync, existsSync, readFileSync, statSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { Api } from "#harness/api.js";
import { FIELDCAST } from "#harness/checkout.js";
import { copyEmptyPostgres } from "#harness/postgres-template.js";
import { fieldcast, run } from "#harness/processes.js";
import { serverFor, TestServer } from "#harness/server.js";
import { program, temporaryFolder, tests, until } from "#harness/testing.js";
import { markOf } from "#infra/process/processes.js";

const test = tests();
const server = serverFor(test, { runsInitdb: true });
const enginePids = (one = server) => [one.pidOf("nats"), one.pidOf("postgres")];

test("the first start makes the keys, keeps them private, and shows the admin key once", async () => {
  assert.equal(JSON.parse(server.process.output.stdout).admin_key, server.key);
  for (const path of ["admin.key", "secret.key", "nats/nats.conf", "postgres/password"])
    assert.equal(statSync(join(server.dataDir, path)).mode & 0o777, 0o600);
  await server.restart();
  assert.ok(!JSON.stringify(server.process.output).includes(server.key));
});

test("SIGTERM ends the streams, stops the engines and exits 0", async () => {
  const session = await server.session();
  const [stream, pids] = [await session.connect(), enginePids()];
  assert.deepEqual([(await server.stop()).status, ...pids.map(markOf)], [0, undefined, undefined]);
  await until("the stream has ended", () => stream.ended);
  await server.start();
  assert.equal((await server.all(`/events?stream=session/${session.sessionId}`)).at(-1).data.reason, "dropped");
});

test("the engines do not outlive a server that is killed, and its connections count as lost at the next start", async () => {
  const session = await server.session();
  await session.connect();
  const pids = enginePids();
  await server.stop("SIGKILL");
  await until("the engines have stopped", () => !pids.some(markOf));
  await server.start();
  assert.equal((await server.get(`/instructions/${await session.send()}`)).status, "queued");
});

test("an engine that crashes is restarted", async () => {
  const session = await server.session();
  for (const engine of ["nats", "postgres"]) {
    server.signal(engine, "SIGKILL");
    const instruction = { instruction_type: "test", payload: {} };
    const { instruction_id: id } = await server.insist(`/sessions/${session.sessionId}/instructions`, instruction);
    await until("it can be read", async () => (await server.ask("GET", `/instructions/${id}`)).status === 200);
    assert.equal(await server.metric(`fieldcast_engine_restarts_total{engine="${engine}"}`), 1);
  }
});

test("while the log does not answer, health, readiness and commands are 503, and a stream is told to come back", async () => {
  const session = await server.session();
  server.signal("nats", "SIGSTOP");
  const [health, ready, command, stream] = await Promise.all([
    server.ask("GET", "/health"),
    server.ask("GET", "/ready"),
    server.ask("POST", `/sessions/${session.sessionId}/pause`),
    session.connect(),
  ]).finally(() => server.signal("nats", "SIGCONT"));
  assert.deepEqual(
    [
      health.status,
      ready.status,
      command.status,
      command.headers["retry-after"],
      (await stream.next("error")).data.error,
    ],
    [503, 503, 503, "1", "unavailable"],
  );
  assert.equal((await server.post(`/sessions/${session.sessionId}/resume`)).status, "active");
});

test("a load balancer's check in HTTP/1.0, which names no host, is answered", async () => {
  for (const path of ["/ready", "/health"]) {
    const socket = connect(Number(new URL(server.url).port), "127.0.0.1");
    socket.write(`GET ${path} HTTP/1.0\r\n\r\n`);
    assert.match(String(Buffer.concat(await socket.toArray())), /^HTTP\/1.1 200/);
  }
});

test("a second server on the same folder or port, or with another secret key, is refused and harms nothing", async () => {
  const refusalOf = async (args, env) => {
    const { status, stderr } = await fieldcast(["serve", ...args], { env }).finished;
    assert.equal(status, 1);
    return stderr;
  };
  const { env } = server.peer().options;
  assert.match(await refusalOf(["--data-dir", server.dataDir, "--port", "0"]), /Another Fieldcast server is using/);
  assert.match(
    await refusalOf(["--data-dir", temporaryFolder(), "--port", new URL(server.url).port], env),
    /Port \d+ on 127.0.0.1 is in use/,
  );
  assert.match(
    await refusalOf(["--data-dir", temporaryFolder(), "--port", "0"], { ...env, FIELDCAST_SECRET_KEY: "x".repeat(32) }),
    /FIELDCAST_SECRET_KEY is not the key/,
  );
  assert.match((await server.cli("sessions", "list")).stdout, /^SESSION/);
});

test("a server on a copy of a running server's folder leaves that one's engines alone", async () => {
  const [copy, pids] = [new TestServer(), enginePids()];
  for (const path of ["nats/process.json", "postgres/process.json"])
    cpSync(join(server.dataDir, path), join(copy.dataDir, path));
  await (await copy.start()).stop();
  assert.deepEqual(enginePids(), pids);
});

test("a bad setting stops the start with its name and what it accepts", async () => {
  const folder = join(temporaryFolder(), "data");
  for (const [args, env, message] of [
    [["--port", "70000"], {}, /^--port must be at most 65535/],
    [[], { FIELDCAST_PORT: "http" }, /^FIELDCAST_PORT must be a number/],
    [["--roles", "gateway,cook"], {}, /^--roles\[1] must be "gateway" or/],
    [[], { FIELDCAST_ADMIN_KEY: "hunter2" }, /^FIELDCAST_ADMIN_KEY must be 32 to 512 characters/],
    [[], { NATS_URL: "http://u:hunter2@127.0.0.1" }, /^NATS_URL must be a URL such as nats:/],
    [[], { DATABASE_URL: "mysql://u:hunter2@127.0.0.1" }, /^DATABASE_URL must be a URL such as postgres:/],
    [[], { FIELDCAST_REPLICAS: "3" }, /^FIELDCAST_REPLICAS must be 1 with the embedded NATS/],
    [[], { FIELDCAST_CORS_ORIGINS: "example.org" }, /^FIELDCAST_CORS_ORIGINS\[0] must be \* or an origin/],
  ]) {
    const { status, stderr } = await fieldcast(["serve", "--data-dir", folder, ...args], { env }).finished;
    assert.match(stderr, message);
    assert.deepEqual([status, stderr.includes("hunter2"), existsSync(folder)], [2, false, false]);
  }
});

test("limits can be set", async () => {
  const peer = server.peer();
  Object.assign(peer.options.env, {
    FIELDCAST_MAX_ID_LENGTH: "400",
    FIELDCAST_MAX_INSTRUCTION_BYTES: `${768 * 1024}`,
    FIELDCAST_MAX_JSON_DEPTH: "8",
  });
  await peer.start();
  const session = await peer.session({ session_id: "€".repeat(400) });
  const stream = await session.connect();
  await session.send({ payload: { text: "x".repeat(768 * 1024 - 11) } });
  await stream.next("instruction");
  await assert.rejects(session.send({ payload: { a: [[[[[[[]]]]]]] } }), /more than 8 levels/);
  await peer.stop();
});

test.needing(
  program("curl"),
  "the demo shows instructions delivered and acknowledged, its hints work, it pipes no key, and it clears up",
  async () => {
    const demo = new TestServer();
    const { output, end } = fieldcast(["serve", "--demo", "--port", "0", "--data-dir", demo.dataDir]);
    await until("the hints are printed", () => output.stdout.includes("Follow the event log"), 90_000);
    assert.match(
      output.stdout,
      /data is generated.*#1 delivered +skip G1-GS2.*#1 acknowledged +processed: skipped G1-GS2/s,
    );
    const [, keyFile, url] = /Open the console, and sign in with the key in (\S+): (\S+)\//.exec(output.stdout);
    const key = readFileSync(keyFile, "utf8").trim();
    assert.equal((await new Api(url, key).get("/console/identity")).role, "admin");
    const hints = /^ {2}KEY=.*(?=# Follow)/ms.exec(output.stdout)[0];
    assert.match((await run("sh", ["-c", hints]).finished).stdout, /"triggered":true.*"sequence_number"/);
    await until("the sent one arrives", () => /delivered +hello/.test(output.stdout));
    await until(
      "the flight is placed",
      () => /photo 1 placed.*12 of 12 photos are placed/s.test(output.stdout),
      120_000,
    );
    assert.deepEqual([(await end("SIGINT")).status, output.stderr], [0, ""]);
    assert.deepEqual([output.stdout.includes(key), /fc_|#key=/.test(output.stdout)], [false, false]);
    await demo.start();
    assert.deepEqual([await demo.all("/keys"), await demo.all("/sessions?status=active")], [[], []]);
    await demo.stop();
  },
);

test.needing(program("script"), "a terminal is shown the new admin key, and a link that signs in", async () => {
  const dataDir = temporaryFolder();
  await copyEmptyPostgres(dataDir);
  const command = `exec "$NODE" "$MAIN" serve --demo --roles gateway,projector --port 0 --data-dir "$FOLDER"`;
  const env = { SHELL: "/bin/sh", NODE: process.execPath, MAIN: FIELDCAST, FOLDER: dataDir };
  const { output, finished } = run("script", ["-qec", `echo $$; ${command}`, "/dev/null"], { env });
  try {
    const [, url, key] = await until("it links", () => /signed in: (\S+)\/#key=(\S+)\s/.exec(output.stdout), 90_000);
    assert.equal((await new Api(url, key).get("/console/identity")).role, "admin");
    assert.ok(output.stdout.includes(readFileSync(join(dataDir, "admin.key"), "utf8").trim()));
  } finally {
    process.kill(Number.parseInt(output.stdout, 10));
    await finished;
  }
});

test.run();
