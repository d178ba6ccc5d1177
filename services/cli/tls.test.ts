import * as assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { appendFileSync, chmodSync, chownSync, copyFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { nkeys } from "nats";
import { pino } from "pino";
import { run } from "#harness/processes.js";
import { TestServer } from "#harness/server.js";
import { program, temporaryFolder, tests, until } from "#harness/testing.js";
import { findNatsServer } from "#infra/embedded/nats-program.js";
import { startPostgres } from "#infra/embedded/postgres.js";
import { connectBroker } from "#infra/event-log/nats/broker.js";
import { freePort } from "#infra/process/ports.js";
import { readSettings } from "../server/settings.js";

const test = tests();
const OPENSSL = program("openssl", "version");
const logger = pino({ level: "silent" });
const folder = temporaryFolder();
const files = Object.fromEntries(["cert", "key", "creds"].map((name) => [name, join(folder, name)]));
let [nats, natsUrl, postgres] = [];

/** An operator, an account with JetStream and a user, as `nsc` would make them. Gives NATS's settings. */
function issueCredentials() {
  const [operator, system, account, user] = ["Operator", "Account", "Account", "User"].map((kind) =>
    nkeys[`create${kind}`](),
  );
  const encode = (bytes) => Buffer.from(bytes).toString("base64url");
  const jwt = (issuer, subject, nats) => {
    const claims = { iss: issuer.getPublicKey(), sub: subject.getPublicKey(), nats: { ...nats, version: 2 } };
    const signed = [{ typ: "JWT", alg: "ed25519-nkey" }, claims].map((part) => encode(JSON.stringify(part))).join(".");
    return `${signed}.${encode(issuer.sign(Buffer.from(signed)))}`;
  };
  const unlimited = { subs: -1, data: -1, payload: -1 };
  const limits = { ...unlimited, conn: -1, imports: -1, exports: -1, wildcards: true };
  const block = (name, text) => `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n`;
  writeFileSync(
    files.creds,
    block("NATS USER JWT", jwt(account, user, { type: "user", ...unlimited })) +
      block("USER NKEY SEED", Buffer.from(user.getSeed())),
  );
  const storage = { mem_storage: -1, disk_storage: -1, streams: -1, consumer: -1 };
  return {
    operator: jwt(operator, operator, { type: "operator" }),
    system_account: system.getPublicKey(),
    resolver: "MEMORY",
    resolver_preload: {
      [system.getPublicKey()]: jwt(operator, system, { type: "account", limits }),
      [account.getPublicKey()]: jwt(operator, account, { type: "account", limits: { ...limits, ...storage } }),
    },
  };
}

async function startStrictNats() {
  const listen = `127.0.0.1:${await freePort()}`;
  const tls = { cert_file: files.cert, key_file: files.key, ca_file: files.cert, verify: true };
  const config = { listen, tls, jetstream: { store_dir: folder }, ...issueCredentials() };
  writeFileSync(join(folder, "nats.conf"), JSON.stringify(config, null, 2));
  nats = run(findNatsServer(folder, logger), ["--config", join(folder, "nats.conf")]);
  await until("NATS is ready", () => nats.output.stderr.includes("Server is ready"));
  return `tls://${listen.replace("127.0.0.1", "localhost")}`;
}

async function startStrictPostgres() {
  const options = { folder: join(folder, "postgres"), logger };
  await (await startPostgres(options)).stop();
  const data = join(options.folder, "data");
  for (const [from, name] of Object.entries({ cert: "server.crt", key: "server.key" })) {
    copyFileSync(files[from], join(data, name));
    chownSync(join(data, name), statSync(data).uid, statSync(data).gid);
    chmodSync(join(data, name), 0o600);
  }
  appendFileSync(join(data, "postgresql.conf"), "ssl = on\n");
  writeFileSync(join(data, "pg_hba.conf"), "hostssl all all 127.0.0.1/32 scram-sha-256\n");
  return startPostgres(options);
}

test.before(async () => {
  if (OPENSSL.missing) return;
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost";
  const rest = ["-addext", "subjectAltName=DNS:localhost,IP:127.0.0.1", "-keyout", files.key, "-out", files.cert];
  execFileSync("openssl", [...request.split(" "), ...rest], { stdio: "ignore" });
  [natsUrl, postgres] = await Promise.all([startStrictNats(), startStrictPostgres()]);
});
test.after(() => Promise.all([nats?.end("SIGKILL"), postgres?.stop()]));

test.needing(OPENSSL, "a server works on a NATS and a Postgres that demand TLS and credentials", async () => {
  const env = {
    ...{ NATS_URL: natsUrl, NATS_CA: files.cert, NATS_CERT: files.cert, NATS_KEY: files.key, NATS_CREDS: files.creds },
    DATABASE_URL: `${postgres.url}?sslmode=verify-full&sslrootcert=${files.cert}`,
  };
  const server = await new TestServer({ env }).start();
  try {
    const { sessionId } = await server.session();
    await server.caughtUp();
    assert.equal((await server.get(`/sessions/${sessionId}`)).session_id, sessionId);
    const { stdout, stderr } = await server.cli("sql", "select count(*) from sessions", "--csv");
    assert.match(stdout, /^count\r?\n1\r?\n$/, stderr);
  } finally {
    await server.stop();
  }
});

test.needing(OPENSSL, "without any one of the files, the connection to that NATS fails", async () => {
  const all = { ...files, ca: files.cert };
  await (await connectBroker(natsUrl, logger, all)).close();
  for (const [left, cause] of [
    [{ ca: undefined }, /self-signed certificate/],
    [{ cert: undefined, key: undefined }, /Could not connect to NATS/],
    [{ creds: undefined }, /Authorization Violation/],
  ])
    await assert.rejects(connectBroker(natsUrl, logger, { ...all, ...left }), cause);
});

test("a file that is not there, and a certificate without its key, are named", () => {
  const settingsWith = (env) => () => readSettings({}, { NATS_URL: "tls://localhost:4222", ...env });
  assert.throws(settingsWith({ NATS_CA: join(folder, "absent") }), /NATS_CA must be the path of a file/);
  assert.throws(settingsWith({ NATS_CERT: process.execPath }), /NATS_CERT and NATS_KEY go together/);
});

test.run();
