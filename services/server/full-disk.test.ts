import * as assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { connect } from "nats";
import pg from "pg";
import { silent } from "#harness/audited-log.js";
import { createFlight, numbered } from "#harness/flights.js";
import { fieldcast, run } from "#harness/processes.js";
import { TestServer } from "#harness/server.js";
import { mountSmallDisk, smallDisks } from "#harness/small-disk.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { findNatsServer } from "#infra/embedded/nats-program.js";
import { connectionOptions } from "#infra/event-log/nats/connecting.js";
import { freePort } from "#infra/process/ports.js";
import { generateFlight } from "../flights/placing/generated-flight.js";

const need = smallDisks();
const test = tests(need);
const [MB, RESERVE] = [1e6, 40e6];
const disk = need.missing ? undefined : mountSmallDisk(300 * MB);
const server = new TestServer({
  dataDir: join(disk?.path ?? "", "data"),
  args: ["--roles", "gateway,dispatcher,projector"],
  env: { FIELDCAST_DISK_RESERVE_BYTES: `${RESERVE}` },
});
test.before(async () => void (disk && (await server.start())));
test.after.each(() => disk?.free());
test.after(async () => assert.doesNotMatch((await server.stop())?.stderr ?? "", /A request failed/));

const upload = (bytes) => server.ask("POST", "/artifacts", { body: randomBytes(bytes) });
const order = (one, { sessionId }, text = "") =>
  one.ask("POST", `/sessions/${sessionId}/instructions`, { body: { instruction_type: "test", payload: { text } } });
const healthOf = async (one) => (await one.ask("GET", "/health")).body;
const isHealthy = async (one) => (await healthOf(one)).status === "healthy";
const SPILL = "select count(*) from generate_series(1, 50000000)";

function assertRefused({ status, body }, cause) {
  assert.match(`${status} ${body.detail}`, new RegExp(`^503 ${cause.source}`));
}

test("health warns before anything is refused, and the gauges say how much is left", async () => {
  assert.equal((await healthOf(server)).services.disk.status, "ok");
  disk.fill(1.8 * RESERVE);
  const { status, services } = await healthOf(server);
  assert.deepEqual([status, services.disk.status], ["degraded", "degraded"]);
  assert.match(services.disk.details, /nearly full: .* MB is free, and at 40.0 MB uploads/);
  assert.equal((await upload(1024)).status, 201);
  assert.equal(await server.metric("fieldcast_disk_reserve_bytes"), RESERVE);
  const freeBytes = await server.metric("fieldcast_disk_free_bytes");
  assert.ok(freeBytes > RESERVE && freeBytes <= 1.8 * RESERVE);
});

test("uploads, backups and rebuilds stop at the reserve, and commands go on", async () => {
  const flight = await createFlight(server, generateFlight({ photos: 1 }).setup);
  await server.caughtUp();
  disk.fill(RESERVE + 4 * MB);
  const noRoom = /The server's disk has no room for uploads/;
  assertRefused(await upload(8 * 2 ** 20), noRoom);
  assertRefused(await flight.post(numbered([randomBytes(3 * MB), randomBytes(3 * MB)]), {}), noRoom);
  assert.deepEqual(readdirSync(join(server.dataDir, "staging")), []);

  disk.fill(RESERVE - MB);
  assert.match((await healthOf(server)).services.disk.details, /less than the reserve/);
  const backup = await server.cli("backup", join(disk.path, "backup.tar"));
  assert.match(`${backup.status} ${backup.stderr}`, /^1 The server's disk has no room for .*backup.tar/);
  assert.deepEqual(readdirSync(disk.path).sort(), ["data", "filler"]);
  assert.equal((await server.cli("backup", join(temporaryFolder(), "elsewhere.tar"))).status, 0);
  await server.post("/projections/rebuild", { name: "maps" });
  await until("the rebuild waits", () => server.process.output.stderr.includes("no room for a rebuild's tables"));
  assert.equal((await order(server, await server.session())).status, 201);

  disk.free();
  assert.equal((await upload(1024)).status, 201);
  await until("the rebuild is done", () => server.process.output.stderr.includes("Rebuilt the maps read models"));
});

test("a query that spills is stopped before the reserve, also on a connection of the analyst's own", async () => {
  const own = new pg.Client((await server.get("/sql/url")).url).on("error", () => {});
  await own.connect();
  disk.fill(RESERVE + 8 * MB);
  const sql = (query) => server.ask("POST", "/sql", { body: { query } });
  assertRefused(await sql(SPILL), /The server's disk has no room for this query's temporary files/);
  assert.equal((await sql("select 1")).status, 200);
  await assert.rejects(own.query(SPILL), { code: "57P01" });
  assert.equal(await server.metric("fieldcast_engine_restarts_total"), 0);
});

test("a disk that another program fills refuses commands by name, and all goes on once there is room", async () => {
  const session = await server.session();
  const stream = await session.connect();
  disk.fill();
  const health = await server.ask("GET", "/health");
  assert.deepEqual([health.status, health.body.status, health.body.services.disk.status], [503, "degraded", "down"]);
  const isFull = /The server's disk is full \(0.0 MB is free\), so no command is taken/;
  for (const answer of [await order(server, session), await upload(1024), await server.ask("GET", "/ready")])
    assertRefused(answer, isFull);
  disk.free();
  const { body } = await order(server, session);
  assert.equal((await stream.next("instruction")).data.instruction_id, body.instruction_id);
  stream.close();
  await until("it is healthy", () => isHealthy(server));
});

test("engines that ran into the last byte come back by themselves, with nothing lost", async () => {
  const session = await server.session();
  const before = await session.send();
  const nats = await connect(connectionOptions(server.natsUrl, {}));
  const head = async () => (await (await nats.jetstreamManager()).streams.info("FIELDCAST")).state.last_seq;
  const commits = await head();
  disk.fill();
  // As a commit that was on its way when the disk filled.
  nats.publish("events.note.late", randomBytes(100_000));
  server.signal("postgres", "SIGQUIT");
  for (const engine of ["NATS", "Postgres"])
    await until(`${engine} waits`, () => server.process.output.stderr.includes(`full; ${engine} is restarted once`));
  assert.equal(await head(), commits);
  await nats.close();
  assertRefused(await server.ask("GET", `/instructions/${before}`), /The server's disk is full/);

  disk.free();
  await until("NATS is restarted", () => server.metric('fieldcast_engine_restarts_total{engine="nats"}'));
  const after = await session.send();
  await until("it is healthy", () => isHealthy(server));
  for (const id of [before, after]) assert.equal((await server.get(`/instructions/${id}`)).status, "queued");
  assert.equal((await server.cli("audit", "verify")).status, 0);
});

test("with a NATS of one's own whose disk is full, refusals and health say so until it is restarted", async () => {
  const [natsDisk, port] = [mountSmallDisk(8 * MB), await freePort()];
  const args = ["--jetstream", "--addr", "127.0.0.1", "--port", `${port}`, "--store_dir", natsDisk.path];
  const startNats = async () => {
    const nats = run(findNatsServer(temporaryFolder(), silent), args);
    await until("NATS is ready", () => nats.output.stderr.includes("Server is ready"));
    return nats;
  };
  let nats = await startNats();
  const env = { NATS_URL: `nats://127.0.0.1:${port}` };
  const other = await new TestServer({ env, args: ["--roles", "gateway,projector"] }).start();
  try {
    const session = await other.session();
    natsDisk.fill();
    assertRefused(await order(other, session, "x".repeat(100_000)), /.*disk.* full.*restart it/);
    natsDisk.free();
    const { status, services } = await healthOf(other);
    assert.deepEqual([status, services.disk.status], ["degraded", "down"]);
    await nats.end();
    nats = await startNats();
    await until("it is healthy", () => isHealthy(other));
    assert.equal((await order(other, session)).status, 201);
  } finally {
    await other.stop();
    await nats.end();
  }
});

test("a start on a full disk says so, and a log file on one does not end the process", async () => {
  const path = join(disk.path, "server.log");
  disk.fill();
  const start = await fieldcast(["serve", "--data-dir", join(disk.path, "second")]).finished;
  assert.match(`${start.status} ${start.stderr}`, /^1 Not enough disk space in .*second/);

  const program = `
    const { createLogger } = await import("./dist/infra/telemetry/logger.js");
    const logger = await createLogger("info");
    for (let line = 0; line < 2000; line++) logger.info("x".repeat(1000));
    (await import("node:fs")).rmSync(process.argv[1]);
    for (const word of ["dropped", "written"]) logger.info(word.padEnd(2000));`;
  const script = 'exec "$0" --input-type=module -e "$1" "$2" 2>"$3"';
  const { status } = await run("sh", ["-c", script, process.execPath, program, join(disk.path, "filler"), path])
    .finished;
  assert.equal(status, 0);
  assert.match(readFileSync(path, "utf8").slice(-3000), /written/);
});

test.run();
