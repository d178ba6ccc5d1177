import * as assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { sql } from "kysely";
import { pino } from "pino";
import { runSql, startOwnPostgres, urlWith } from "#harness/postgres.js";
import { allOf, program, temporaryFolder, tests } from "#harness/testing.js";
import { freePort } from "../process/ports.js";
import { addressOf } from "./address.js";
import { databaseOn } from "./database.js";
import { isOutage } from "./failures.js";
import { openPool } from "./pool.js";

const test = tests();
const TLS = allOf(program("openssl", "version"), program("psql"));
const logger = pino({ level: "silent" });
const folder = temporaryFolder();
const plain = await startOwnPostgres();
let [secured] = [];
test.after(() => Promise.all([plain.stop(), secured?.stop()]));

async function using(url, work, writes = false) {
  const pool = openPool(addressOf(url, {}), { logger, writes });
  return work(databaseOn(pool), pool).finally(() => pool.end());
}

const failureOf = (query, database) =>
  query.execute(database).then(
    () => assert.fail("it worked"),
    (error) => error,
  );
const problemAt = (url, writes) =>
  using(url, async (database) => (await failureOf(sql`select`, database)).problem, writes);

/** Self-signed, for the name localhost only. */
function certificate(name) {
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost";
  const [cert, key] = [join(folder, `${name}.crt`), join(folder, `${name}.key`)];
  execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", cert], { stdio: "ignore" });
  return { cert, key };
}

test("an error is an outage by where it comes from, whatever it says", () =>
  using(plain.url, async (database) => {
    const unsendable = { toPostgres: () => assert.fail("Cannot read connected_at of the driver") };
    assert.equal(isOutage(await failureOf(sql`select ${unsendable}`, database)), false);
    assert.equal(isOutage(await failureOf(sql`select connection`, database)), false);
    assert.throws(
      () => readFileSync(join(folder, "absent")),
      (error) => !isOutage(error),
    );

    const [{ pid }] = (await sql`select pg_backend_pid() as pid`.execute(database)).rows;
    const killed = database.transaction().execute(async (transaction) => {
      await runSql(plain.url, `select pg_terminate_backend(${pid}, 30000)`);
      await sql`select`.execute(transaction).catch(() => {});
      await sql`select`.execute(transaction);
    });
    await assert.rejects(killed, isOutage);
    await sql`select`.execute(database);
  }));

test("a port where nothing listens, and a pool that has ended, are outages", async () => {
  const nowhere = urlWith(plain.url, { port: String(await freePort()) });
  assert.ok(isOutage(await using(nowhere, (database) => failureOf(sql`select`, database))));
  assert.ok(isOutage(await failureOf(sql`select`, await using(plain.url, async (database) => database))));
});

test("times and numbers are read exactly, whatever the session's defaults", () => {
  const options = encodeURIComponent("-c datestyle=SQL,DMY -c timezone=Asia/Kathmandu -c extra_float_digits=-12");
  return using(`${plain.url}?options=${options}`, async (database) => {
    const query = sql`select '2026-03-04 05:06:07'::timestamptz as time, 1 / 3::float8 as third`;
    const { rows } = await database.transaction().execute((transaction) => query.execute(transaction));
    assert.deepEqual(rows, [{ time: "2026-03-04T05:06:07.000Z", third: 1 / 3 }]);
  });
});

test("what keeps a connection from being of use is named, with no user or database in it", async () => {
  await runSql(plain.url, "create database frozen", "alter database frozen set default_transaction_read_only = on");
  const frozen = urlWith(plain.url, { pathname: "frozen" });
  assert.match(await problemAt(frozen, true), /^The database is read-only/);
  await using(frozen, (database) => sql`select`.execute(database));
  assert.match(await problemAt(urlWith(plain.url, { password: "wrong" })), /refuses the user or the password/);
  assert.match(await problemAt(urlWith(plain.url, { pathname: "absent" })), /names does not exist/);
  assert.match(await problemAt(`${plain.url}?sslmode=require`), /offers no TLS/);
});

test.needing(TLS, "each sslmode connects, encrypts and refuses just where psql does", async () => {
  const [own, other] = [certificate("own"), certificate("other")];
  secured = await startOwnPostgres({
    "server.crt": readFileSync(own.cert),
    "server.key": readFileSync(own.key),
    "postgresql.conf": "ssl = on\n",
    "pg_hba.conf": ["host all fieldcast", "hostssl all only_tls", "hostnossl all no_tls"]
      .map((who) => `${who} 127.0.0.1/32 trust\n`)
      .join(""),
  });
  await runSql(secured.url, "create role only_tls login", "create role no_tls login");
  const modes = ["disable", "allow", "prefer", "require"];
  const places = [
    plain.url,
    secured.url,
    ...["only_tls", "no_tls"].map((username) => urlWith(secured.url, { username })),
  ];
  const urls = places.flatMap((place) => modes.map((mode) => `${place}?sslmode=${mode}`));
  for (const mode of ["prefer", "require", "verify-ca", "verify-full"])
    for (const { cert } of [own, other])
      for (const hostname of ["localhost", "127.0.0.1"])
        urls.push(`${urlWith(secured.url, { hostname })}?sslmode=${mode}&sslrootcert=${cert}`);
  urls.push(`${secured.url}?sslmode=verify-ca`, `${secured.url}?sslmode=verify-full`);

  const question =
    "select case when ssl then 'TLS' else 'plain' end as way from pg_stat_ssl where pid = pg_backend_pid()";
  const ways = new Set();
  for (const url of urls) {
    const env = { PATH: process.env.PATH, HOME: folder };
    const wanted = spawnSync("psql", ["-XAtwc", question, url], { env, encoding: "utf8" }).stdout.trim() || "refused";
    const asking = using(url, async (database) => (await sql.raw(question).execute(database)).rows[0].way);
    assert.equal(await asking.catch((error) => isOutage(error) && "refused"), wanted, url);
    ways.add(wanted);
  }
  assert.equal(ways.size, 3);
  assert.match(await problemAt(`${secured.url}?sslmode=verify-full`), /certificate is not accepted \(DEPTH_ZERO_SELF/);
});

test.run();
