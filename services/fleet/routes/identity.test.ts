import * as assert from "node:assert/strict";
import { createHash } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { parseDeviceConf } from "#domain/fleet/device-conf.js";
import { releaseOnPaper, simulateDevice } from "#harness/devices.js";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { connectBroker } from "#infra/event-log/nats/broker.js";
import { createLogger } from "#infra/telemetry/logger.js";

const test = tests();
let peer = null;
test.after(async () => void (await peer?.stop()));
const server = serverFor(test, {
  env: { FIELDCAST_LOG_LEVEL: "debug", FIELDCAST_PROXY_HOPS: "1", FIELDCAST_DEVICE_DOMAIN: "Devices.Example.org" },
  args: ["--roles", "gateway,projector"],
});
test.before(async () => {
  peer = await server.peer(["--roles", "gateway"]).start();
});

const secrets = [];
const logIn = (body, to = server) => to.ask("POST", "/login", { key: null, body });
const STREAM = "/updates/stream?dev_stage=prod&architecture=arm64";

test("200 devices made at once over two gateways get 200 consecutive serials", async () => {
  const made = await Promise.all(Array.from({ length: 200 }, (_, n) => [server, peer][n % 2].post("/devices")));
  const serials = Array.from({ length: 200 }, (_, n) => `azj-${String(n).padStart(4, "0")}`);
  assert.deepEqual(made.map(({ serial }) => serial).sort(), serials);
  assert.deepEqual(
    (await peer.all("/devices?limit=70")).map(({ serial }) => serial),
    serials,
  );
  for (const { serial, email, password } of made) {
    assert.equal(email, `${serial}@devices.example.org`);
    assert.match(password, /^[0-9a-f]{32}$/);
    secrets.push(password);
  }
  assert.equal(new Set(secrets).size, 200);
  assert.equal((await logIn(made[0], peer)).body.role, "CompanionPC");
});

test("a disabled device's token and streams end at once on every gateway, and enabling revives only its password", async () => {
  const device = await simulateDevice(server, "prod");
  const key = device.token;
  const { access_token } = await peer.call("POST", "/tokens", { key });
  const withToken = `${STREAM}&access_token=${access_token}`;
  const streams = [await peer.stream(STREAM, { key }), await server.stream(withToken, { key: null })];
  const ask = { key, body: { dev_stage: "prod", architecture: "arm64" } };
  assert.deepEqual(await peer.call("POST", "/get-update", ask), []);
  await server.call("DELETE", `/devices/${device.serial}`);
  for (const one of [peer, server]) {
    const answers = [one.ask("POST", "/get-update", ask), one.ask("GET", withToken, { key: null }), logIn(device, one)];
    assert.deepEqual(
      (await Promise.all(answers)).map(({ status }) => status),
      [401, 401, 401],
    );
  }
  await until("its streams end", () => streams.every(({ ended }) => ended));
  assert.deepEqual(
    (await server.all("/devices?status=disabled")).map(({ serial }) => serial),
    [device.serial],
  );
  await server.post(`/devices/${device.serial}/enable`);
  assert.deepEqual([(await logIn(device)).status, (await server.ask("POST", "/get-update", ask)).status], [200, 401]);
  secrets.push(key);
});

test("a user logs in with any spelling of the email, holds only that role, and can be disabled", async () => {
  const user = { email: "Ada@Example.org", password: "caf\u00e9 au lait", role: "auditor" };
  const headers = { "idempotency-key": "ada" };
  await server.call("POST", "/users", { body: user, headers });
  const again = (body, more) => peer.ask("POST", "/users", { body: { ...user, ...body }, ...more });
  assert.equal((await again({}, { headers })).status, 201);
  assert.equal((await again({ password: "another one" }, { headers })).status, 409);
  assert.equal((await again({ email: "ADA@example.ORG" })).status, 409);
  assert.equal((await again({ password: 12345678 })).body.detail, "password must be text of 8 to 1024 characters.");
  const { token: key } = (await logIn({ email: " ADA@example.org", password: user.password.normalize("NFD") })).body;
  const stream = await peer.stream("/events/stream?from=now", { key });
  assert.equal((await server.ask("GET", "/devices", { key: null, headers: { "x-api-key": key } })).status, 200);
  assert.equal((await server.ask("POST", "/devices", { key })).status, 403);
  const [head, claims, signature] = key.split(".");
  const asOther = { ...JSON.parse(Buffer.from(claims, "base64url")), sub: "azj-0000@devices.example.org" };
  const altered = [head, Buffer.from(JSON.stringify(asOther)).toString("base64url"), signature].join(".");
  assert.equal((await server.ask("POST", "/tokens", { key: altered })).status, 401);
  assert.equal((await server.cli("users", "disable", "ada@EXAMPLE.org")).status, 0);
  assert.equal((await peer.ask("GET", "/devices", { key })).status, 401);
  await until("her stream ends", () => stream.ended);
  assert.deepEqual(
    (await server.all("/users?role=auditor")).map(({ email, status }) => [email, status]),
    [["ada@example.org", "disabled"]],
  );
  // What a reader of the log could test guesses against.
  const fingerprint = createHash("sha256")
    .update(`/users\n${JSON.stringify(user)}`)
    .digest("base64url")
    .slice(0, 22);
  secrets.push(user.password, fingerprint, key);
});

test("wrong passwords are throttled, and the device itself still gets in", async () => {
  const device = await server.post("/devices");
  const wrong = await Promise.all(Array.from({ length: 40 }, () => logIn({ ...device, password: "wrong" }, peer)));
  assert.deepEqual([...new Set(wrong.map(({ status }) => status))].sort(), [401, 429]);
  assert.ok(wrong.find(({ status }) => status === 429).headers["retry-after"] >= 1);
  assert.equal((await logIn(device, peer)).status, 200);
  const from = (addresses) =>
    peer.ask("POST", "/login", {
      key: null,
      body: { ...device, password: "wrong" },
      headers: { "x-forwarded-for": addresses },
    });
  const disguised = await Promise.all(Array.from({ length: 40 }, (_, n) => from(`192.0.2.${n}, 192.0.2.99`)));
  assert.deepEqual([disguised.some(({ status }) => status === 429), (await from("192.0.2.100")).status], [true, 401]);
  assert.equal(
    (await logIn({ email: "nobody@example.org", password: "x" })).body.detail,
    wrong.find(({ status }) => status === 401).body.detail,
  );
});

async function provision(rootfs, ...args) {
  const { status, stdout, stderr } = await server.cli("provision", "--rootfs", rootfs, "--json", ...args);
  const path = join(rootfs, "etc/fieldcast/device.conf");
  const conf = existsSync(path) ? parseDeviceConf(readFileSync(path, "utf8")) : undefined;
  if (conf) secrets.push(conf.password);
  assert.ok(!conf || !(stdout + stderr).includes(conf.password));
  return { status, stderr, conf, path, ...JSON.parse(stdout || "{}") };
}

test("provisioning twice makes one device: it keeps the file, or resets the password if the file is gone", async () => {
  const [rootfs, before] = [temporaryFolder(), (await server.all("/devices")).length];
  const first = await provision(rootfs, "--device-url", "https://fieldcast.example.org/");
  assert.equal(statSync(first.path).mode & 0o777, 0o600);
  assert.deepEqual(
    [first.conf.server, first.conf.signingKey],
    ["https://fieldcast.example.org", (await peer.get("/fleet")).signing_key],
  );
  assert.deepEqual(await provision(rootfs), { ...first, outcome: "kept" });
  const moved = await provision(rootfs, "--device-url", "https://other.example.org");
  assert.deepEqual([moved.outcome, moved.conf], ["kept", { ...first.conf, server: "https://other.example.org" }]);
  rmSync(first.path);
  const reset = await provision(rootfs);
  assert.deepEqual(
    [reset.serial, (await logIn(first.conf)).status, (await logIn(reset.conf)).status],
    [first.serial, 401, 200],
  );
  assert.equal((await server.all("/devices")).length, before + 1);
});

test("a run that was killed before it wrote the file is finished by the next", async () => {
  const rootfs = temporaryFolder();
  mkdirSync(join(rootfs, "etc/fieldcast"), { recursive: true });
  writeFileSync(join(rootfs, "etc/fieldcast/provisioned.json"), '{"request":"killed"}');
  const { serial } = await server.call("POST", "/devices", { headers: { "idempotency-key": "killed" } });
  const done = await provision(rootfs);
  assert.deepEqual([done.serial, (await logIn(done.conf)).status], [serial, 200]);
});

test("a chosen serial is made once, never takes another device's folder unasked, and never revives a disabled one", async () => {
  const rootfs = temporaryFolder();
  const first = await provision(rootfs, "--serial", "SN-77");
  const other = await provision(rootfs, "--serial", "SN-78");
  assert.deepEqual([first.outcome, other.status, other.conf], ["created", 1, first.conf]);
  writeFileSync(`${first.path}.legacy`, "what a loader sealed");
  const refused = await provision(rootfs, "--replace", "--key", await server.makeKey("analyst"));
  assert.deepEqual([refused.status, refused.conf, existsSync(`${first.path}.legacy`)], [1, first.conf, true]);
  const anew = await provision(rootfs, "--serial", "sn-77", "--replace");
  assert.ok(!existsSync(`${first.path}.legacy`));
  assert.deepEqual([anew.serial, anew.outcome, (await logIn(anew.conf)).status], ["SN-77", "password_reset", 200]);
  await server.call("DELETE", "/devices/SN-77");
  assert.match((await provision(temporaryFolder(), "--serial", "SN-77")).stderr, /SN-77 is disabled/);
});

test("provisioning follows no link out of the root file system", async () => {
  const [rootfs, outside] = [temporaryFolder(), temporaryFolder()];
  symlinkSync(outside, join(rootfs, "etc"));
  assert.match((await provision(rootfs)).stderr, /symbolic link/);
  rmSync(join(rootfs, "etc"));
  mkdirSync(join(rootfs, "etc/fieldcast"), { recursive: true });
  symlinkSync(join(outside, "file"), join(rootfs, "etc/fieldcast/device.conf.new"));
  assert.match((await provision(rootfs)).stderr, /symbolic link/);
  assert.deepEqual(readdirSync(outside), []);
});

test("a device.conf that names a person gets no password", async () => {
  const [rootfs, user] = [temporaryFolder(), { email: "azj-0000@example.org", password: "her own password" }];
  await server.post("/users", { ...user, role: "admin" });
  mkdirSync(join(rootfs, "etc/fieldcast"), { recursive: true });
  writeFileSync(join(rootfs, "etc/fieldcast/device.conf"), `FIELDCAST_DEVICE_EMAIL=${user.email}`);
  const { status, stderr } = await server.cli("provision", "--rootfs", rootfs);
  assert.match(stderr, /names azj-0000@example.org, but azj-0000 is azj-0000@devices.example.org/);
  assert.deepEqual([status, (await logIn(user)).status], [1, 200]);
});

test("no password or artifact key is in the stored log, an audit export, the read models, the metrics or the servers' output", async () => {
  const body = releaseOnPaper("secret", "1");
  await server.call("POST", "/internal/resources/publish", { body, headers: { "idempotency-key": "release" } });
  const [update] = await (await simulateDevice(peer, "secret")).ask();
  assert.equal(update.encryptionKey, body.encryption_key);
  const { admin, close } = await connectBroker(server.natsUrl, await createLogger("error"));
  const { last_seq } = (await admin.streams.info("FIELDCAST")).state;
  const commits = await Promise.all(
    Array.from({ length: last_seq }, (_, n) => admin.streams.getMessage("FIELDCAST", { seq: n + 1 })),
  );
  await close();
  const exported = join(temporaryFolder(), "log.jsonl");
  assert.equal((await server.cli("audit", "export", exported)).status, 0);
  const everything = [
    readFileSync(exported),
    ...commits.map(({ data }) => Buffer.from(data)),
    JSON.stringify([
      await server.readModels(),
      await server.get("/metrics"),
      server.process.output,
      peer.process.output,
    ]),
  ].join();
  assert.match(everything, /AccountOpened.*"receipts".*ReleasePublished.*Answered/s);
  for (const secret of [...secrets, body.encryption_key]) assert.ok(!everything.includes(secret), secret);
});

test.run();
