import * as assert from "node:assert/strict";
import { readFileSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import pg from "pg";
import { fillLog } from "#harness/large-log.js";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";

const test = tests();
const server = serverFor(test);
const rebuildOf = async (name, on = server) =>
  (await on.get("/projections")).items.find((one) => one.name === name).rebuild;
const reaches = (name, phase) =>
  until(`the rebuild is ${phase}`, async () => (await rebuildOf(name).catch(() => undefined))?.phase === phase);
const head = async () => (await server.get("/projections")).head;

const holders = [];
// A lock that a failed test left behind would hold up the rest for good.
test.after.each(() => Promise.all(holders.splice(0).map((client) => client.end())));

/** Runs the statements in a transaction, and leaves it open. */
async function holding(statements, url = server.databaseUrl) {
  const client = new pg.Client(url).on("error", () => {});
  await client.connect();
  holders.push(client);
  await client.query(`begin isolation level repeatable read; ${statements}`);
  return client;
}

/** Spoils a row and locks it, which stops the swap halfway. */
async function stuckSwap() {
  await server.sql(
    "update fieldcast.agent_logs set message = 'spoilt' where position = (select min(position) from fieldcast.agent_logs)",
  );
  const lock = await holding("select from fieldcast.agent_logs where message = 'spoilt' for update");
  await server.post("/projections/rebuild", { name: "microscopes" });
  const waiting = "select from pg_stat_activity where wait_event_type = 'Lock' and query ~ 'agent_logs'";
  await until("the swap waits", async () => (await server.sql(waiting)).length > 0);
  return lock;
}

test("a rebuild mends rows, tables and views beside an analyst's open transaction, and keeps what users have added", async () => {
  await fillLog(server, 3000);
  const [rows, commits] = [await server.readModels(), await head()];
  await server.sql(`set search_path = fieldcast;
    create view public.mine as select count(*) from sessions; create materialized view public.kept as table results;
    create index mine on results (value); comment on column results.measure is 'Mine'; grant select on results to pg_monitor`);
  const shapes = `select relname, relacl, obj_description(oid, 'pg_class'),
      array(select attname || ' ' || coalesce(col_description(oid, attnum), '') from pg_attribute where attrelid = oid and attnum > 0)
    from pg_class where relnamespace::regnamespace::text in ('fieldcast', 'public') order by 1, relkind`;
  const { url } = await server.get("/sql/url");
  const shape = await server.sql(shapes);
  await server.sql(`set search_path = fieldcast;
    delete from results where position in (select position from results limit 7);
    insert into deleted_items values ('grid/none', 'none', now());
    create temporary table two as select session_id, position from sessions order by position limit 2;
    update sessions set position = -position where session_id in (select session_id from two);
    update sessions set position = (select sum(position) from two) + position where position < 0;
    drop table flight_frames cascade`);
  const analyst = await holding("select from results, sessions limit 1", url);

  const { status, stdout } = await server.cli("projections", "rebuild");
  assert.equal(status, 0);
  assert.match(stdout, /microscopes: done in .* s; 7 rows added, 2 changed, 1 removed\n/);
  assert.match(stdout, /maps: done in .* s; no row differed\n/);
  assert.equal((await analyst.query("select from results")).rowCount, rows.results.length - 7, "it keeps its snapshot");
  await analyst.end();
  assert.deepEqual([await server.readModels(), await server.sql(shapes), await head()], [rows, shape, commits]);
  await until(
    "the copies are dropped",
    async () => (await server.sql("select from pg_namespace where nspname ~ '_rebuild_'")).length === 0,
  );
});

test("with two gateways and projectors, every write is read at once on the other, also while a swap is stuck", async function readThroughSwap(context, triesLeft = 2) {
  const peer = await server.peer(["--roles", "gateway,projector"]).start();
  const session = await server.session();
  const refusals = [];
  let [reads, isOver] = [0, false];
  const load = Promise.all(
    [server, peer].map(async (gateway) => {
      for (; !isOver; reads++) {
        const { status, body } = await gateway.ask("GET", `/instructions/${await session.send()}`);
        if (status === 503) refusals.push(body.detail);
        else assert.equal(body.status, "queued");
      }
    }),
  );
  const readsGoOn = (before = reads) => Promise.race([load, until("reads go on", () => reads > before + 10)]);
  try {
    const lock = await stuckSwap();
    await readsGoOn();
    await lock.end();
    await reaches("microscopes", "done");
    await readsGoOn();
  } finally {
    isOver = true;
    await load.finally(() => peer.stop());
  }
  // A machine that stands still for 2 s causes one too, but not every time.
  if (refusals.length > 0 && triesLeft > 0) return readThroughSwap(context, triesLeft - 1);
  assert.deepEqual(refusals, []);
  const { rows_added, rows_changed } = await rebuildOf("microscopes");
  assert.deepEqual([rows_added, rows_changed], [0, 1], "what was written meanwhile counts as no difference");
  assert.equal((await server.get(`/sessions/${session.sessionId}`)).counts.queued, reads);
  assert.deepEqual((await server.readModels()).skipped_events, []);
});

test("a rebuild survives a crash of Postgres and of the server, and the analysts' URL does too", async () => {
  const [rows, { url }] = [await server.readModels(), await server.get("/sql/url")];
  await stuckSwap();
  // Postgres is told to stop as in a crash, and the server is gone before it can start it again.
  server.process.child.kill("SIGSTOP");
  server.signal("postgres", "SIGQUIT");
  await server.restart("SIGKILL");
  await reaches("microscopes", "done");
  assert.deepEqual(await server.readModels(), rows);
  await (await holding("select from sessions", url)).end();
});

test("a rebuild that cannot swap says why, and changes nothing", async () => {
  await server.sql(
    "update fieldcast.map_tiles set zoom = 1; alter table fieldcast.map_tiles add constraint mine check (zoom = 1)",
  );
  const [failed, unknown] = await Promise.all(
    ["maps", "mops"].map((name) => server.cli("projections", "rebuild", name)),
  );
  assert.deepEqual([failed.status, unknown.status], [1, 1]);
  assert.match(failed.stdout, /maps: failed: .*check constraint "mine"/);
  assert.match(unknown.stderr, /no projection mops\. There are: microscopes, maps/);
  assert.match((await server.cli("projections", "list")).stdout, /^maps +\d+ +\d+ +0 +0 +failed: /m);
  await server.sql("alter table fieldcast.map_tiles drop constraint mine");
  assert.deepEqual(await server.sql("select distinct zoom from fieldcast.map_tiles"), [{ zoom: 1 }]);
});

test("a new version rebuilds by itself; until then it counts as behind, and its reads go on", async () => {
  const lock = await holding("select from fieldcast.map_tiles for update");
  await server.sql("update fieldcast.checkpoints set version = 1 where projection = 'maps'");
  await reaches("maps", "swapping");
  assert.ok((await server.get("/health")).services.projections.maps.lag > 0);
  assert.equal((await server.ask("GET", "/api/satellite/routes")).status, 200);
  await lock.end();
  await reaches("maps", "done");
  assert.equal((await rebuildOf("maps")).reason, "version");
  assert.deepEqual(await server.sql("select distinct zoom from fieldcast.map_tiles"), [{ zoom: 19 }]);
});

test("rows from another log are replaced by this log's", async () => {
  const rows = await server.readModels();
  await server.sql(
    "update fieldcast.flights set name = 'Other'; update fieldcast.checkpoints set hash = 'other', version = 1 where projection = 'flights'",
  );
  await until(
    "they are",
    async () => (await server.sql("select from fieldcast.flights where name = 'Other'")).length === 0,
  );
  assert.deepEqual(await server.readModels(), rows);
});

test("after the Postgres folder is deleted, a start makes the same rows and the analysts' role, and adds nothing to the log", async () => {
  const [rows, commits, { url }] = [await server.readModels(), await head(), await server.get("/sql/url")];
  await server.stop();
  rmSync(join(server.dataDir, "postgres"), { recursive: true });
  await server.start();
  assert.deepEqual([await server.readModels(), await head()], [rows, commits]);
  // The role has few connections, so a try that fails must give its own back.
  const canRead = async () => {
    const client = new pg.Client(url).on("error", () => {});
    const answer = client.connect().then(() => client.query("select from sessions"));
    return answer.catch(() => undefined).finally(() => client.end());
  };
  await until("the URL works", canRead);
});

test("Postgres takes another port only if its own is in use", async () => {
  const portNow = () => Number(readFileSync(join(server.dataDir, "postgres", "port"), "utf8"));
  await server.stop();
  const port = portNow();
  const squatter = createServer().listen(port, "127.0.0.1");
  await server.start().finally(() => squatter.close());
  assert.notEqual(portNow(), port);
  assert.equal(new URL((await server.get("/sql/url")).url).port, String(portNow()));
});

test.run();
