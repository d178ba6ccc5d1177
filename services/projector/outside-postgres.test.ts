import * as assert from "node:assert/strict";
import { olderPostgres, PGBOUNCER, runSql, startOwnPostgres, startPgBouncer, urlWith } from "#harness/postgres.js";
import { fieldcast } from "#harness/processes.js";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";

/** Each changes how Postgres writes or reads values, or what a transaction is. */
const ODD_DEFAULTS = {
  datestyle: "German, DMY",
  intervalstyle: "iso_8601",
  timezone: "Asia/Kathmandu",
  extra_float_digits: "-12",
  standard_conforming_strings: "off",
  bytea_output: "escape",
  client_encoding: "LATIN1",
  search_path: "nowhere",
  default_transaction_isolation: "serializable",
};
const [LEAST, TOO_OLD] = [olderPostgres(12), olderPostgres(11)];
const test = tests();
const postgres = await startOwnPostgres();
const usual = serverFor(test, { args: ["--roles", "gateway,projector"], env: { DATABASE_URL: postgres.url } });
const inDatabase = (pathname) => urlWith(postgres.url, { pathname });
let [bouncer, paths] = [];

test.before(async () => {
  const settings = Object.entries(ODD_DEFAULTS).map(([name, value]) => `alter database odd set ${name} = '${value}'`);
  await runSql(postgres.url, "create database odd", ...settings);
  if (!PGBOUNCER.missing) bouncer = await startPgBouncer(inDatabase("odd"));
  const session = await usual.session({ name: "Grille nº 7 \\ 格子" });
  const result = { event_type: "gridsquare.model_prediction", gridsquare_uuid: "s", prediction_value: 1 / 9 };
  await usual.post("/results", { ...result, session_id: session.sessionId });
  const own = `/sessions/${session.sessionId}`;
  paths = [own, `${own}?as_of=2100-01-01`, `${own}/instructions`, `${own}/decisions`];
});
test.after(() => Promise.all([bouncer?.stop(), postgres.stop()]));

function peerOn(url) {
  const peer = usual.peer(["--roles", "gateway,projector"]);
  peer.options.env.DATABASE_URL = url;
  return peer;
}

/** Reads, the past, a rebuild and analysts' SQL all give what they give on a database with the usual settings. */
async function worksAsUsual(url) {
  const query = `select value, received_at, interval '26 hours', '\\x00ff'::bytea, 1 / 3::float8 from results`;
  const answersOf = (server) => Promise.all([...paths.map((path) => server.get(path)), server.post("/sql", { query })]);
  const peer = await peerOn(url).start();
  try {
    await peer.caughtUp();
    const { status, stderr } = await usual.cli("projections", "rebuild", "--url", peer.url, "--key", peer.key);
    assert.equal(status, 0, stderr);
    assert.deepEqual(await answersOf(peer), await answersOf(usual));
    assert.equal((await peer.get("/health")).status, "healthy");
  } finally {
    await peer.stop();
  }
}

async function refusalAt(url) {
  const { env } = peerOn(url).options;
  const server = fieldcast(["serve", "--json", "--port", "0", "--data-dir", temporaryFolder()], { env });
  await until("it has ended or started", () => server.child.exitCode !== null || server.output.stdout, 90_000);
  const { status, stderr } = await server.end();
  assert.equal(status, 2, stderr);
  return stderr;
}

test("the database's own defaults change no answer", () => worksAsUsual(inDatabase("odd")));

for (const pathname of ["session", "transaction"]) {
  test.needing(PGBOUNCER, `nor do they through PgBouncer with ${pathname} pooling`, async () => {
    await runSql(inDatabase("odd"), "drop schema if exists fieldcast, fieldcast_projector cascade");
    await worksAsUsual(urlWith(bouncer.url, { pathname }));
  });
}

test.needing(PGBOUNCER, "statement pooling is refused at start", async () => {
  assert.match(await refusalAt(urlWith(bouncer.url, { pathname: "statement" })), /allows no transactions.* pool_mode/);
});

test.needing(LEAST, "the least version of Postgres works", async () => {
  const least = await LEAST.start();
  await worksAsUsual(least.url).finally(least.stop);
});

test.needing(TOO_OLD, "an older one is refused at start", async () => {
  const old = await TOO_OLD.start();
  assert.match(await refusalAt(old.url).finally(old.stop), /older than 12, the least version. Upgrade it from 11/);
});

test("a database that is not UTF-8 is refused at start", async () => {
  await runSql(postgres.url, "create database latin encoding 'LATIN1' template template0");
  assert.match(await refusalAt(inDatabase("latin")), /encoding is LATIN1, and must be UTF8.* CREATE DATABASE/);
});

test("missing rights are refused at start, or named by health if they show later, and the grant mends it", async () => {
  const url = urlWith(postgres.url, { username: "plain", password: "plain", pathname: "bare" });
  await runSql(postgres.url, "create role plain login password 'plain'");
  const peer = await peerOn(url).start();
  const says = (words) =>
    until(`health says ${words}`, async () => words.test((await peer.get("/health")).services.database.details));
  try {
    await says(/does not exist/);
    await runSql(
      postgres.url,
      "create database unready",
      "revoke temporary on database unready from public",
      "alter database unready rename to bare",
    );
    await says(/lacks the right CREATE and the right TEMPORARY/);
    const { status, body } = await peer.ask("GET", paths[0]);
    assert.match(`${status} ${body.detail}`, /^503 .* lacks the right TEMPORARY/);
    await peer.session();

    const [grant] = /GRANT CREATE, TEMPORARY ON DATABASE bare TO plain/.exec(await refusalAt(url));
    await runSql(postgres.url, grant);
    await peer.caughtUp();
    assert.deepEqual(await peer.get(paths[1]), await usual.get(paths[1]));
  } finally {
    await peer.stop();
  }
});

test.run();
