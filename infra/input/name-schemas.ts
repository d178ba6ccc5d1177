import * as v from "valibot";
import { isName, isVersion } from "#domain/names.js";
import type { Schema } from "./schema.js";

const SPELLING = '".", "_" or "-", begin with a letter or a digit, and have no ".."';

export const Name: Schema<string, string> = v.pipe(
  v.string(),
  v.check(isName, `must be up to 64 letters, digits, ${SPELLING}`),
);
export const VersionName: Schema<string, string> = v.pipe(
  v.string(),
  v.check(isVersion, `must be up to 128 letters, digits, "+", ${SPELLING}`),
);
