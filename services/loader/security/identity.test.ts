import * as assert from "node:assert/strict";
import { generateKeyPairSync } from "node:crypto";
import {
  chmodSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { formatDeviceConf, parseDeviceConf } from "#domain/fleet/device-conf.js";
import { TestDevice } from "#harness/device.js";
import { Swtpm, swtpmNeed } from "#harness/swtpm.js";
import { tests } from "#harness/testing.js";
import { openIdentity } from "./identity.js";
import { tctiOf } from "./tpm.js";

const test = tests();
const SWTPM = swtpmNeed();
const CONF = {
  server: "http://127.0.0.1:1",
  email: "azj-0000@example.org",
  password: "0123456789abcdef0123456789abcdef",
  signingKey: generateKeyPairSync("ed25519").publicKey.export({ type: "spki", format: "der" }).toString("base64"),
};
const NEW_PASSWORD = "f".repeat(32);
const started = [];
test.after.each(() => Promise.all(started.splice(0).map((tpm) => tpm.stop())));

async function startTpm() {
  started.push(new Swtpm());
  return started.at(-1).start();
}

function provisioned() {
  const device = new TestDevice(CONF);
  const folder = dirname(device.deviceConf);
  const files = () =>
    Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]));
  const warnings = [];
  const open = async (settings) => {
    warnings.length = 0;
    const { password, provider, isSealed } = await openIdentity({ ...device.options, ...settings }, (text) =>
      warnings.push(text),
    );
    return [password, provider, isSealed];
  };
  return { device, folder, files, warnings, open };
}

function assertHidden({ files, folder }, password = CONF.password) {
  for (const [name, text] of Object.entries(files())) {
    assert.ok(!text.includes(password), name);
    assert.equal(statSync(join(folder, name)).mode & 0o777, 0o600, name);
  }
  const { password: _, ...rest } = CONF;
  assert.deepEqual(parseDeviceConf(files()["device.conf"]), rest);
}

test("with no TPM the password is sealed by legacy, and opens only with this machine's identity and secret", async () => {
  const all = provisioned();
  const { device, open, files, warnings } = all;
  assert.deepEqual([await open(), warnings], [[CONF.password, "legacy", true], []]);
  assertHidden(all);
  const sealed = files();
  assert.deepEqual([await open(), files()], [[CONF.password, "legacy", true], sealed]);
  for (const path of [device.machineId, `${device.deviceConf}.secret`]) {
    const own = readFileSync(path);
    writeFileSync(path, "another");
    await assert.rejects(open(), /legacy cannot be unsealed.* sealed on another machine/);
    writeFileSync(path, own);
  }
  assert.deepEqual(files(), sealed);
});

test.needing(SWTPM, "a TPM that answers is chosen, and unseals after its restart, as no other TPM does", async () => {
  const [all, tpm, other] = [provisioned(), await startTpm(), await startTpm()];
  const { open, files, warnings } = all;
  assert.deepEqual([await open(tpm), warnings], [[CONF.password, "tpm", true], []]);
  assertHidden(all);
  const sealed = files();
  assert.deepEqual(Object.keys(sealed), ["device.conf", "device.conf.tpm"]);
  // More power cuts than a TPM allows wrong guesses.
  for (let cuts = 0; cuts < 4; cuts++) {
    await tpm.stop();
    await tpm.start();
    assert.deepEqual(await open(tpm), [CONF.password, "tpm", true]);
  }
  await assert.rejects(open(other), /device.conf.tpm cannot be unsealed, and is left as it is/);
  assert.deepEqual(files(), sealed);
});

test("a device file is detected, a TCTI comes before it, and one that does not answer gives legacy", async () => {
  const { device, open, warnings } = provisioned();
  const tpmDevices = [join(device.root, "tpmrm0"), device.tpmDevice];
  assert.equal(tctiOf({ tpmDevices }), undefined);
  writeFileSync(device.tpmDevice, "");
  assert.equal(tctiOf({ tpmDevices }), `device:${device.tpmDevice}`);
  assert.equal(tctiOf({ tpmDevices, tcti: "swtpm:path=x" }), "swtpm:path=x");
  assert.deepEqual(await open(), [CONF.password, "legacy", true]);
  assert.match(warnings.join(), /The TPM failed, so the security provider is legacy/);
});

test.needing(SWTPM, "the override is obeyed, and the password moves between the providers", async () => {
  const [{ open, files, warnings }, { tcti }] = [provisioned(), await startTpm()];
  assert.deepEqual(await open({ tcti, securityProvider: "legacy" }), [CONF.password, "legacy", true]);
  assert.deepEqual([files()["device.conf.tpm"], warnings], [undefined, []]);
  assert.deepEqual(await open({ securityProvider: "tpm" }), [CONF.password, "legacy", true]);
  assert.match(warnings.join(), /The TPM failed.* no TCTI is set/);
  assert.deepEqual(await open({ tcti, securityProvider: "tpm" }), [CONF.password, "tpm", true]);
  assert.equal(files()["device.conf.legacy"], undefined);
  assert.deepEqual(await open({ tcti, securityProvider: "legacy" }), [CONF.password, "legacy", true]);
  assert.deepEqual(await open({ securityProvider: "legacy" }), [CONF.password, "legacy", true]);
});

test.needing(
  SWTPM,
  "a TPM that fails gives legacy with a warning, and what it sealed is never overwritten",
  async () => {
    const [all, tpm] = [provisioned(), await startTpm()];
    const { device, open, files, warnings } = all;
    await open(tpm);
    const sealed = files();
    await tpm.stop();
    await assert.rejects(open(tpm), /cannot be unsealed, and is left as it is/);
    assert.match(warnings.join(), /The TPM failed, so the security provider is legacy/);
    assert.deepEqual(files(), sealed);

    device.provision({ ...CONF, password: NEW_PASSWORD });
    assert.deepEqual(await open(tpm), [NEW_PASSWORD, "legacy", true]);
    assert.equal(files()["device.conf.tpm"], sealed["device.conf.tpm"]);
    await tpm.start();
    for (const _ of ["moved", "read back"]) assert.deepEqual(await open(tpm), [NEW_PASSWORD, "tpm", true]);
    assertHidden(all, NEW_PASSWORD);
  },
);

test.needing(SWTPM, "a new TPM seals a new password, and the old one's copy is kept beside it", async () => {
  const [{ device, open, files }, tpm, other] = [provisioned(), await startTpm(), await startTpm()];
  await open(tpm);
  const old = files()["device.conf.tpm"];
  device.provision({ ...CONF, password: NEW_PASSWORD });
  for (const _ of ["sealed", "read back"]) assert.deepEqual(await open(other), [NEW_PASSWORD, "tpm", true]);
  assert.ok(Object.values(files()).includes(old));
});

test.needing(
  SWTPM,
  "a TPM with an owner's password is used through its persistent root key, or not at all",
  async () => {
    const [{ open, warnings }, tpm] = [provisioned(), await startTpm()];
    assert.ok(await tpm.tool("changeauth", "-c", "o", "owner"));
    assert.deepEqual(await open(tpm), [CONF.password, "legacy", true]);
    assert.match(warnings.join(), /The TPM failed.*tpm2_createprimary/);
    assert.ok(await tpm.tool("createprimary", "-C", "o", "-P", "owner", "-G", "ecc", "-c", "root"));
    assert.ok(await tpm.tool("evictcontrol", "-C", "o", "-P", "owner", "-c", "root", "0x81000001"));
    for (const _ of ["moved", "read back"]) assert.deepEqual(await open(tpm), [CONF.password, "tpm", true]);
  },
);

test("the password stays, with a warning, where device.conf is read-only or nothing can be sealed", async () => {
  for (const [hinder, cause] of [
    [({ deviceConf }) => chmodSync(deviceConf, 0o400), /It is read-only/],
    [({ deviceConf }) => mkdirSync(`${deviceConf}.legacy.new`), /EISDIR/],
    [({ machineId }) => writeFileSync(machineId, "uninitialized\n"), /Nothing names this machine/],
  ]) {
    const { device, open, warnings } = provisioned();
    hinder(device);
    for (const _ of ["first", "later"]) assert.deepEqual(await open(), [CONF.password, "legacy", false]);
    assert.match(warnings.join(), /The password stays in the clear/);
    assert.match(warnings.join(), cause);
    assert.equal(readFileSync(device.deviceConf, "utf8"), formatDeviceConf(CONF));
  }
});

test("a device.conf that Windows saved is read, and keeps its other lines and the link to it", async () => {
  const { device, open } = provisioned();
  const real = join(device.root, "real.conf");
  renameSync(device.deviceConf, real);
  symlinkSync(real, device.deviceConf);
  writeFileSync(real, `\ufeff# Gerät 7\n${formatDeviceConf(CONF)}`.replaceAll("\n", "\r\n"), "utf16le");
  for (const _ of ["sealed", "read back"]) assert.deepEqual(await open(), [CONF.password, "legacy", true]);
  assert.ok(lstatSync(device.deviceConf).isSymbolicLink() && existsSync(`${real}.legacy`));
  assert.match(readFileSync(real, "utf8"), /^# Gerät 7\nFIELDCAST_URL=/);
});

test("a comment after a value is no part of it, unless it is inside quotes", () => {
  const passwordIn = (value) => parseDeviceConf(`FIELDCAST_DEVICE_PASSWORD=${value}`).password;
  const values = ["a#b  # checked", ' "a #b" # "checked"', "'a\"b'", " # sealed"];
  assert.deepEqual(values.map(passwordIn), ["a#b", "a #b", 'a"b', undefined]);
});

test("a device.conf that cannot be used is named, with the cause", async () => {
  const { device, open } = provisioned();
  const refuses = (change, cause) => {
    device.provision({ ...CONF, ...change });
    return assert.rejects(open(), cause);
  };
  await refuses({ password: "" }, /There is no password, in the clear or sealed/);
  await refuses({ email: "" }, /device.conf has no FIELDCAST_DEVICE_EMAIL/);
  await refuses({ server: "example.org" }, /FIELDCAST_URL in .* must begin with http/);
  await refuses({ signingKey: "AAAA" }, /FIELDCAST_SIGNING_KEY in .* is no Ed25519 public key/);
  device.provision(CONF);
  await open();
  await refuses({ email: "azj-0001@example.org", password: "" }, /is that of azj-0000@example.org, not azj-0001/);
  rmSync(device.deviceConf);
  await assert.rejects(open(), /does not exist. Make it with "fieldcast provision"/);
});

test.run();
