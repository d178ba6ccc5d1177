import { createHash, type KeyObject, verify } from "node:crypto";
import * as v from "valibot";
import { MANIFEST_TYPE, type Manifest } from "#domain/fleet/wire.js";
import { isName, isVersion } from "#domain/names.js";
import { check, optional, type Schema, Time, wholeBetween } from "#infra/input/schema.js";
import { messageOf } from "#infra/process/errors.js";
import type { Update } from "../fleet/routes/device-protocol-schemas.js";
import type { Ledger, ReleaseRecord } from "./ledger.js";

/** An IV and one block. */
const LEAST_OBJECT_BYTES = 32;

const Count = wholeBetween(0, Number.MAX_SAFE_INTEGER);
const Hex = v.pipe(
  v.string(),
  v.check((text) => /^[0-9a-f]{64}$/i.test(text), "must be 64 hex digits"),
  v.toLowerCase(),
);
const PLAIN = "may have only letters, digits, single dots, - and _, and must begin with a letter or a digit";

const UpdateShape: Schema<Update> = v.object({
  resourceName: v.pipe(v.string(), v.check(isName, PLAIN)),
  version: v.pipe(v.string(), v.check(isVersion, PLAIN)),
  cdnUrl: v.string(),
  storedPath: optional(v.pipe(v.string(), v.startsWith("/", "must begin with /"))),
  signedUrl: optional(v.string()),
  sha256: Hex,
  encryptionKey: Hex,
  sizeBytes: wholeBetween(LEAST_OBJECT_BYTES, Number.MAX_SAFE_INTEGER),
  manifest: v.object({ signed: v.string(), signature: v.string() }),
});

const ManifestShape: Schema<Manifest> = v.object({
  type: v.literal(MANIFEST_TYPE),
  resourceName: v.string(),
  devStage: v.string(),
  architecture: v.string(),
  version: v.string(),
  counter: Count,
  sizeBytes: Count,
  sha256: Hex,
  keySha256: Hex,
  unpackedBytes: optional(Count),
  issuedAt: Time,
  expiresAt: Time,
  nonce: optional(v.string()),
});

/** An update that has passed every check which does not need its bytes. */
export interface Offer {
  release: ReleaseRecord;
  url: string;
  key: Buffer;
  sizeBytes: number;
  unpackedBytes?: number;
}

/** `name` and `version` are as they came, and may be anything. */
export type Verdict = { name: string; version: string } & ({ offer: Offer } | { refusal: string });

export interface Expectation {
  serverUrl: string;
  signingKey: KeyObject;
  devStage: string;
  architecture: string;
  /** Of the request that this answers. */
  nonce: string;
  nowMs: number;
  counters: Ledger["state"]["counters"];
}

export function judge(answer: unknown, expected: Expectation): Verdict {
  const { resourceName, version } = Object(answer);
  const label = (text: unknown): string => (typeof text === "string" && text ? text : "(none)");
  const named = { name: label(resourceName), version: label(version) };
  try {
    return { ...named, offer: offerOf(check(UpdateShape, answer, ["update"]), expected) };
  } catch (error) {
    return { ...named, refusal: messageOf(error) };
  }
}

function sha256Of(bytes: Buffer): string {
  return createHash("sha256").update(bytes).digest("hex");
}

function offerOf(update: Update, expected: Expectation): Offer {
  const { signingKey, devStage, architecture } = expected;
  const { resourceName: name, version, sha256, sizeBytes, manifest: signed } = update;
  if (!verify(null, Buffer.from(signed.signed), signingKey, Buffer.from(signed.signature, "base64")))
    throw new Error("The manifest's signature is not by the key that this device was provisioned with.");
  const manifest = check(ManifestShape, JSON.parse(signed.signed), ["manifest"]);
  const key = Buffer.from(update.encryptionKey, "hex");
  const stated = { resourceName: name, version, sha256, sizeBytes, devStage, architecture, keySha256: sha256Of(key) };
  for (const [field, value] of Object.entries(stated)) {
    const signedValue = manifest[field as keyof Manifest];
    if (signedValue !== value) throw new Error(`The manifest is signed for ${field} ${signedValue}, not ${value}.`);
  }
  requireFresh(manifest, expected);

  const signer = sha256Of(signingKey.export({ type: "spki", format: "der" })).slice(0, 16);
  const line = [signer, devStage, architecture, name].join("/");
  const { counter, unpackedBytes } = manifest;
  const last = expected.counters[line];
  if (last && counter < last.counter)
    throw new Error(`It is older than what this device has installed: its counter is ${counter}, not ${last.counter}.`);
  if (counter === last?.counter && sha256 !== last.sha256)
    throw new Error(`This device has installed other contents under the counter ${counter}.`);

  const url = update.storedPath ? expected.serverUrl + update.storedPath : (update.signedUrl ?? update.cdnUrl);
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) throw new Error("Its cdnUrl is no http or https URL.");
  return { release: { name, version, line, counter, sha256 }, url, key, sizeBytes, unpackedBytes };
}

/** A manifest that repeats the nonce was signed just now, so the device's own clock does not come into it. */
function requireFresh({ nonce, issuedAt, expiresAt }: Manifest, expected: Expectation): void {
  const isAnswer = nonce === expected.nonce;
  const nowMs = Math.max(Date.parse(issuedAt), isAnswer ? 0 : expected.nowMs);
  if (Date.parse(expiresAt) <= nowMs)
    throw new Error(`The manifest expired at ${expiresAt}; it is now ${new Date(nowMs).toISOString()}.`);
  if (nonce !== undefined && !isAnswer) throw new Error("The manifest answers an earlier request: it is a replay.");
}
