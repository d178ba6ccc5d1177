import { Refusal } from "#domain/decision.js";

type Encoding = "utf-8" | "utf-16le" | "utf-16be";

/** By the byte-order mark, or else by the zero bytes that UTF-16 gives the plain characters with which a file begins. */
export function encodingOf([first, second, third, fourth]: Uint8Array): Encoding {
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  if (first && second === 0 && third && fourth === 0) return "utf-16le";
  if (first === 0 && second && third === 0 && fourth) return "utf-16be";
  return "utf-8";
}

const UTF_8 = new TextDecoder("utf-8", { fatal: true });

/** UTF-8 or UTF-16, with or without a byte-order mark. Anything else is refused, because a code page cannot be guessed. */
export function decodeText(bytes: Uint8Array, what: string): string {
  const encoding = encodingOf(bytes);
  try {
    return (encoding === "utf-8" ? UTF_8 : new TextDecoder(encoding, { fatal: true })).decode(bytes);
  } catch {
    const lenient = new TextDecoder(encoding).decode(bytes);
    const line = lenient.slice(0, lenient.indexOf("\ufffd")).split("\n").length;
    throw new Refusal("invalid", `${what} is not valid ${encoding.toUpperCase()} on line ${line}; save it as UTF-8.`);
  }
}

/** Names what Postgres could not store, if the text holds any. */
export function flawIn(text: string): string | undefined {
  if (text.includes("\0")) return "a NUL character";
  return text.isWellFormed() ? undefined : "a lone surrogate";
}

/** Text from a program or a library, made fit to send and store. */
export function storable(text: string, maxLength: number): string {
  return text.slice(0, maxLength).toWellFormed().replaceAll("\0", "\ufffd");
}
