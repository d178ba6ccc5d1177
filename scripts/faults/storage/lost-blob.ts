import * as assert from "node:assert/strict";
import { hash } from "node:crypto";
import { newPhoto, upload } from "./photos.js";
import type { StorageFault } from "./trial.js";

const HARMS: Record<string, (bytes: Buffer, at: number) => Buffer | undefined> = {
  remove: () => undefined,
  truncate: (bytes, at) => bytes.subarray(0, at),
  "flip a bit of": (bytes, at) => Buffer.from(bytes.map((byte, index) => (index === at ? byte ^ 1 : byte))),
};

/** One of two photos is lost behind the product's back, and later uploaded again. */
export const loseBlob: StorageFault = async (trial) => {
  const { api, random, pick, note, replaceBlob, cli, alertFires, workGoesOn } = trial;
  const [verb, harm] = pick(Object.entries(HARMS));
  note(`${verb} a blob`);
  const store = async (photo: Buffer): Promise<string> => {
    const { status, body } = await upload(api, photo);
    assert.equal(status, 201, `An upload got ${JSON.stringify(body)}.`);
    return `/media/${(body as { mediaId: string }).mediaId}/image`;
  };
  const [photo, other] = [await newPhoto(random), await newPhoto(random)];
  const [path, otherPath, sha256] = [await store(photo), await store(other), hash("sha256", photo)];
  await api.get(otherPath);

  await replaceBlob(sha256, harm(photo, Math.floor(random() * photo.length)));
  const { status, body } = await api.ask("GET", path);
  assert.match(`${status} ${JSON.stringify(body)}`, /^[45]\d\d .*(missing|damaged)/, "The loss was not named.");
  await api.get(otherPath);
  await workGoesOn();
  await alertFires("FieldcastBlobLost");
  const failed = await cli("audit", "verify", "--blobs");
  assert.ok(failed.status !== 0 && (failed.stdout + failed.stderr).includes(sha256), "audit verify did not name it.");

  await store(photo);
  await api.get(path);
  const passed = await cli("audit", "verify", "--blobs");
  assert.ok(
    !(passed.stdout + passed.stderr).includes(sha256),
    "audit verify names the blob after it was stored again.",
  );
  return "whole";
};
