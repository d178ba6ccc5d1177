import { Refusal } from "#domain/decision.js";
import type { DetectionConfig } from "#domain/detection/config.js";
import type { Json } from "#domain/json.js";
import type { Blobs, StagedBlob } from "#infra/blobs/blobs.js";
import { check } from "#infra/input/schema.js";
import { storable } from "#infra/input/text.js";
import { headerOf, type RequestContext } from "../../gateway/context.js";
import { readJson } from "../../gateway/http/input.js";
import { readForm, readJsonPart, Stalled } from "../../gateway/http/multipart.js";
import { Config, FileAndConfigBody, FileBody } from "./schemas.js";

const STALL_MS = 60_000;
const MAX_PARTS = 10;
const UNNAMED = "The file";

export interface Upload {
  name: string;
  staged: StagedBlob;
  config: DetectionConfig;
}

export interface UploadRules {
  blobs: Blobs;
  maxBytes: number;
  takesConfig: boolean;
}

/** The file streams to the staging folder, and is gone from there when `use` has ended. */
export async function withUpload<Answer>(
  c: RequestContext,
  rules: UploadRules,
  use: (upload: Upload) => Promise<Answer>,
): Promise<Answer> {
  const type = headerOf(c, "content-type") ?? "";
  if (/^(image|video)\/|^application\/octet-stream/i.test(type)) {
    throw new Refusal("invalid", "Send the file as multipart/form-data, in a part named `file`.");
  }
  const upload = await (/^multipart\//i.test(type) ? readFormUpload(c, rules) : readJsonUpload(c, rules));
  try {
    if (upload.staged.sizeBytes > rules.maxBytes)
      throw new Refusal("too_large", tooLargeMessage(upload.name, rules.maxBytes));
    return await use(upload);
  } finally {
    await upload.staged.discard();
  }
}

export function tooLargeMessage(name: string, maxBytes: number): string {
  return `${name} is larger than ${maxBytes} bytes, which is the most.`;
}

async function readJsonUpload(c: RequestContext, { blobs, takesConfig }: UploadRules): Promise<Upload> {
  const json = await readJson(c, "batchBytes");
  const { file, config } = takesConfig
    ? check(FileAndConfigBody, json)
    : { ...check(FileBody, json), config: undefined };
  const staged = await blobs.stage(Buffer.from(file.base64, "base64"));
  return { name: file.name ?? UNNAMED, staged, config: config ?? check(Config, {}) };
}

async function readFormUpload(c: RequestContext, { blobs, maxBytes, takesConfig }: UploadRules): Promise<Upload> {
  const expected = takesConfig ? "one `file`, and `config`" : "one `file`";
  const rules = {
    maxBytes,
    tooLarge: tooLargeMessage(UNNAMED, maxBytes),
    maxParts: MAX_PARTS,
    tooManyParts: `The form has more than ${MAX_PARTS} parts; it takes only ${expected}.`,
    stallMs: STALL_MS,
  };
  let file: { name: string; staging: Promise<StagedBlob> } | undefined;
  let config: Promise<Json | undefined> | undefined;
  let sparePart: string | undefined;
  try {
    await readForm(c.env.incoming, rules, (field, part, name) => {
      if (field === "file" && !file) {
        file = { name: name || UNNAMED, staging: blobs.stage(part) };
        return file.staging;
      }
      if (field === "config" && takesConfig && !config) {
        config = readJsonPart(part, field, c.get("limits"));
        // A refusal waits until the whole body is read, since many clients hear no answer before.
        return config.catch(() => {});
      }
      sparePart ??= `The form has a spare part named ${storable(field, 80)}; it takes only ${expected}.`;
      return void part.resume();
    });
    if (sparePart || !file)
      throw new Refusal("invalid", sparePart ?? "file is missing; send it as a part named `file`.");
    return { name: file.name, config: check(Config, (await config) ?? {}, ["config"]), staged: await file.staging };
  } catch (error) {
    if (error instanceof Stalled) c.env.outgoing.setHeader("connection", "close");
    await (await file?.staging.catch(() => undefined))?.discard();
    throw error;
  }
}
