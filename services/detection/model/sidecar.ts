import * as v from "valibot";
import type { Size } from "#domain/detection/boxes.js";
import { LAYOUTS, type Layout } from "#domain/detection/layouts.js";
import { decodeText } from "#infra/input/decode.js";
import { parseJson } from "#infra/input/json.js";
import { check, optional, wholeBetween } from "#infra/input/schema.js";

/** What the JSON file beside a model may say. */
export interface Sidecar {
  layout?: Layout;
  /** For the axes that the model leaves open. */
  input?: Partial<Size>;
}

export const MAX_SIDECAR_BYTES = 2 ** 20;

const Side = optional(wholeBetween(32, 8192));
const Fields = v.strictObject({
  layout: optional(v.pipe(v.string(), v.trim(), v.toLowerCase(), v.picklist(LAYOUTS))),
  inputWidth: Side,
  inputHeight: Side,
});

/** `herd.onnx` has `herd.json` or `herd.onnx.json`. */
export function sidecarPathsOf(model: string): string[] {
  return [`${model.replace(/\.onnx$/i, "")}.json`, `${model}.json`];
}

/** Undefined for a list: the model's classes, which people name after it too. */
export function parseSidecar(bytes: Buffer, file: string): Sidecar | undefined {
  const json = parseJson(decodeText(bytes, file), file, 8);
  if (Array.isArray(json)) return undefined;
  const { layout, inputWidth, inputHeight } = check(Fields, json, [file]);
  return { layout, input: { width: inputWidth ?? inputHeight, height: inputHeight ?? inputWidth } };
}
