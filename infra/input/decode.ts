import Encoding from "encoding-japanese";
import { Refusal } from "#domain/decision.js";

/** By the first two bytes. The library takes 7 µs to look up its own names, which is 5% of a command's cost. */
const detected = new Map<string, string>();

/**
 * UTF-8 or UTF-16, as a label for TextDecoder. Despite its name, this is the small library that knows UTF-16 without a
 * byte-order mark. It is shown one code unit, since it would take a stray NUL further on for a sign of UTF-16.
 */
export function detectEncoding(bytes: Uint8Array): string {
  const start = [...bytes.subarray(0, 2)];
  const key = start.join();
  const name = detected.get(key) ?? (Encoding.detect(start, ["UTF16LE", "UTF16BE"]) || "UTF8");
  detected.set(key, name);
  return name.replace("UTF", "UTF-");
}

/** UTF-8 or UTF-16, with or without a byte-order mark. Anything else is refused, because a code page cannot be guessed. */
export function decodeText(bytes: Uint8Array, what: string): string {
  const encoding = detectEncoding(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const [readable = ""] = new TextDecoder(encoding).decode(bytes).split("\ufffd", 1);
    const line = readable.split("\n").length;
    throw new Refusal("invalid", `${what} is not valid ${encoding} on line ${line}; save it as UTF-8.`);
  }
}
