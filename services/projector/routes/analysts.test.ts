import * as assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { silent } from "#harness/audited-log.js";
import { publishOnPaper, simulateDevice } from "#harness/devices.js";
import { inspection } from "#harness/generated-stories.js";
import { fillLog } from "#harness/large-log.js";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { connectBroker } from "#infra/event-log/nats/broker.js";

const test = tests();
const server = serverFor(test, { args: ["--roles", "gateway,projector"] });
const ask = (query, more, on = server) => on.ask("POST", "/sql", { body: { query, ...more } });
const rowsOf = async (query) => (await server.post("/sql", { query })).rows;
const textOf = (path) => readFileSync(path, "utf8");

async function connected(url, work) {
  const client = new pg.Client(url).on("error", () => {});
  await client.connect();
  return work(client).finally(() => client.end());
}

test("every query in the docs runs and finds rows, and the page names every table and view", async () => {
  await fillLog(server, 1500);
  await fillLog(server, 1, [inspection]);
  await server.post(`${(await server.session()).path}/logs`, { logs: [{ level: "ERROR", message: "Disk full" }] });
  const devices = [await simulateDevice(server, "prod"), await simulateDevice(server, "prod")];
  for (const device of devices) await device.ask();
  await publishOnPaper(server, "prod", "2", { rollout: { waves: [100], max_failure_percent: 100 } });
  for (const [n, device] of devices.entries()) {
    await device.report((await device.ask())[0], n === 0 ? "installed" : "failed", "No space");
    await device.ask();
  }
  const broker = await connectBroker(server.natsUrl, silent);
  await broker.jetstream.publish("events.session.foreign", "not a commit").finally(() => broker.close());
  await server.caughtUp();
  const pages = [
    "README.md",
    ...readdirSync("docs", { recursive: true }).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
  ];
  const queries = [
    ...pages
      .map(textOf)
      .join("")
      .matchAll(/```sql\n([^`]+)```|fieldcast sql "([^"]+)"/g),
  ];
  assert.ok(queries.length > 15);
  for (const [, block, inline] of queries) {
    const [first] = await rowsOf(block ?? inline);
    assert.ok(
      first?.filter((value) => value === null).length <= (/median_ctf|skipped_events/.test(block) ? 1 : 0),
      block ?? inline,
    );
  }
  const names = await rowsOf("select table_name from information_schema.tables where table_schema = 'fieldcast'");
  assert.deepEqual(
    names.flat().filter((name) => !textOf("docs/analysts/README.md").includes(`\`${name}\``)),
    [],
  );
});

test("every table has a primary key, and every table, view and column that does not explain itself a comment", async () => {
  const relations = "from pg_class where relnamespace = 'fieldcast'::regnamespace and relkind in ('r', 'v')";
  const lacking = await rowsOf(`
    select relname::text ${relations} and obj_description(oid, 'pg_class') is null
    union all select 'key of ' || relname ${relations} and relkind = 'r'
      and not exists (select from pg_index where indrelid = pg_class.oid and indisprimary)
    union all select attrelid::regclass || '.' || attname from pg_attribute
    where attrelid in (select oid ${relations}) and attnum > 0 and col_description(attrelid, attnum) is null
      and atttypid::regtype in ('double precision', 'real', 'numeric', 'jsonb', 'boolean')
      and attname !~ '_(ms|seconds|meters|bytes|pixels|percent)$'`);
  assert.deepEqual(lacking.flat(), []);
});

test("the views agree with the API", async () => {
  const [[session, acquisition]] = await rowsOf(
    "select session_id, acquisition_uuid from sessions order by position limit 1",
  );
  const count = async () =>
    Number((await rowsOf(`select count(*) from micrographs where acquisition_uuid = '${acquisition}'`))[0][0]);
  const [[square]] = await rowsOf(
    `select gridsquare_uuid from micrographs where acquisition_uuid = '${acquisition}' order by acquired_at limit 1`,
  );
  const before = await count();
  assert.deepEqual(
    await rowsOf(`select sum(micrographs), count(skip_reason) from gridsquare_quality where session_id = '${session}'`),
    [[String(before), String((await server.all(`/sessions/${session}/decisions`)).length)]],
  );
  await server.call("DELETE", `/gridsquares/${square}`);
  assert.equal(await count(), before - 12, "what a deleted square held is gone, as soon as the deletion is answered");

  const [{ devices }] = await server.all("/releases");
  assert.deepEqual(await rowsOf("select outcome, count(*) from release_devices group by 1 order by 1"), [
    ["failed", String(devices.failed)],
    ["installed", String(devices.installed)],
  ]);
  assert.deepEqual(await rowsOf("select resource_name, version from device_versions"), [["camera", "2"]]);
});

test("the command works elsewhere with an analyst's key, from a file, and streams a long answer", async () => {
  const env = { FIELDCAST_URL: server.url, FIELDCAST_KEY: await server.makeKey("analyst"), FIELDCAST_DATA_DIR: "none" };
  const file = join(temporaryFolder(), "query.sql");
  writeFileSync(
    file,
    "\ufeff-- é\r\nselect 9007199254740992 + n as n, '=é' as text from generate_series(1, 50000) n;\r\n",
    "utf16le",
  );
  const [long, broken, unused] = await Promise.all(
    [
      [`@${file}`, "--csv"],
      ["select 1 / (n - 50000) from generate_series(1, 50000) n", "--json"],
      ["select 1", "--print-url"],
    ].map((args) => server.spawn(["sql", ...args], { env }).finished),
  );
  const lines = long.stdout.split("\r\n");
  assert.deepEqual(
    [long.status, lines.length, lines[1], lines.at(-2)],
    [0, 50_002, "9007199254740993,'=é", "9007199254790992,'=é"],
  );
  assert.deepEqual([broken.status, unused.status], [1, 2]);
  assert.match(broken.stderr, /division by zero.* incomplete/);
});

test("a query is refused with the cause, and cannot outlast its limit or its caller", async () => {
  for (const [query, status, cause] of [
    ["select 1,\n nope", 400, /"nope" does not exist \(line 2, character 2\)/],
    ["select 1; select 2", 400, /one statement/],
    ["delete from sessions", 400, /not DELETE/],
    ["with gone as (delete from sessions returning 1) select * from gone", 400, /read-only|permission denied/],
    ["select set_config('transaction_read_only', 'off', true)", 400, /read-write mode/],
    ["select repeat('x', 9000000)", 413, /larger than 8388608 bytes/],
  ]) {
    const answer = await ask(query);
    assert.equal(answer.status, status, query);
    assert.match(answer.body.detail, cause);
  }
  const slow = await ask("select set_config('statement_timeout', '0', false), pg_sleep(60)", { timeout_seconds: 0.3 });
  assert.match(slow.body.detail, /time limit of 0.3 s/);

  const states = () => server.sql("select wait_event from pg_stat_activity where query like 'select generate_series%'");
  const unread = await server.open("POST", "/sql", {
    body: { query: "select generate_series(1, 1e9), repeat('x', 9999)" },
  });
  await until("Postgres waits for the reader", async () => (await states())[0]?.wait_event === "ClientWrite");
  unread.destroy();
  await until("the query has ended", async () => (await states()).length === 0, 20_000);
});

test("with its URL the role can write nothing and read no secret, even when it turns read-only off", async () => {
  const { url, loopholes } = await server.get("/sql/url");
  assert.deepEqual(loopholes, []);
  await connected(url, async (client) => {
    assert.ok((await client.query("select from sessions")).rowCount > 0);
    await client.query("set default_transaction_read_only = off");
    for (const statement of [
      "delete from sessions",
      "truncate results",
      "select from checkpoints for update",
      "begin; lock sessions in exclusive mode",
      "drop view micrographs",
      "create table fieldcast.t ()",
      "create table public.t ()",
      "create temporary table t ()",
      "create schema s",
      "select lo_create(0)",
      "select lo_from_bytea(0, 'x')",
      "select pg_logical_emit_message(false, 'a', 'b')",
      "select pg_advisory_lock(1)",
      "set role fieldcast",
      "create role r",
      "copy (select 1) to program 'true'",
      "select pg_read_file('PG_VERSION')",
      "select pg_ls_dir('.')",
      "select from pg_authid",
      "select query from pg_stat_activity",
      "select pg_terminate_backend(pg_backend_pid())",
      "select from fieldcast_projector.rebuilds",
      "set temp_file_limit = -1",
    ]) {
      await assert.rejects(client.query(statement), { code: "42501" }, statement);
      await client.query("rollback");
    }
  });
  await assert.rejects(
    connected(url.replace(/postgres$/, "template1"), async () => {}),
    { code: "42501" },
  );
});

test("what the role does to itself is undone, and a new password shuts out the old URL", async () => {
  const { url } = await server.get("/sql/url");
  for (const harm of [
    "password 'mine'",
    "set statement_timeout = 1",
    "in database postgres set local_preload_libraries = 'none'",
  ]) {
    await connected(url, async (client) => {
      await client.query("set default_transaction_read_only = off");
      await client.query(`alter role current_user ${harm}`);
    });
    assert.deepEqual(await rowsOf("select 1"), [["1"]]);
    assert.deepEqual((await connected(url, (client) => client.query("show statement_timeout"))).rows, [
      { statement_timeout: "30s" },
    ]);
  }
  await connected(url, async (client) => {
    const [fresh] = await Promise.all([
      server.post("/sql/password"),
      assert.rejects(client.query("select pg_sleep(60)")),
    ]);
    await connected(fresh.url, (other) => other.query("select from sessions"));
  });
  await assert.rejects(
    connected(url, async () => {}),
    { code: "28P01" },
  );
});

test("a second installation on the cluster, whose user may make no role, gets one of its own by the printed statements", async () => {
  await server.sql("create role plain login password 'plain'");
  await server.sql('create database "Second one" owner plain');
  const asSuperuser = server.databaseUrl.replace(/postgres$/, "Second%20one");
  const other = server.peer(["--roles", "gateway,projector"]);
  other.options.env.DATABASE_URL = asSuperuser.replace(/\/\/.*@/, "//plain:plain@");
  await other.start();
  try {
    await other.caughtUp();
    const { status, body } = await ask("select 1", {}, other);
    assert.equal(status, 409);
    assert.match(body.detail, /plain may not set up the role .* --print-setup/);
    const { stdout } = await server.cli("sql", "--print-setup", "--url", other.url, "--key", server.key);
    await connected(asSuperuser, (client) => client.query(stdout));
    assert.deepEqual((await ask("select count(*) > 0 from sessions", {}, other)).body.rows, [["t"]]);
    const { url, role, loopholes } = await other.get("/sql/url");
    assert.notEqual(role, (await server.get("/sql/url")).role);
    assert.deepEqual(loopholes, ["connect to other databases, unless pg_hba.conf forbids it"]);
    const trespass = connected(url.replace(/[^/]+$/, "postgres"), (client) =>
      client.query("select from fieldcast.sessions"),
    );
    await assert.rejects(trespass, { code: "42501" });
    const [{ session_id }] = (await other.get("/sessions?limit=1")).items;
    assert.equal(
      (await other.get(`/sessions/${session_id}?as_of=2100-01-01`)).status,
      "closed",
      "its own user keeps temporary tables",
    );
  } finally {
    await other.stop();
  }
});

test.run();
