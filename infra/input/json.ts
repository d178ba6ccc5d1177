import { Refusal } from "#domain/decision.js";
import type { Json } from "#domain/json.js";
import { findUnstorable, storable } from "./text.js";

export type Path = readonly (string | number)[];

/** A pattern for a whole string would overflow the stack on one with millions of escapes. */
const ESCAPES_QUOTES_AND_NUMBERS = /\\.|"|[-\d][-+.\deE]*/g;

/** `payload.holes[3].id` */
export function formatPath(path: Path): string {
  const steps = path.slice(0, 12).map((step) => (typeof step === "number" ? `[${step}]` : `.${storable(step, 80)}`));
  return steps.join("").replace(/^\./, "") + (path.length > 12 ? "..." : "");
}

/** Accepts only JSON that can be stored and read back unchanged. `what` names the text in errors: "The body". */
export function parseJson(text: string, what: string, maxDepth: number): Json {
  let value: Json;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new Refusal("invalid", `${what} is not valid JSON: ${storable((error as Error).message, 200)}.`);
  }
  const path: (string | number)[] = [];
  // JSON can hold a NUL only as an escape.
  const mayHaveFlaw = text.includes("\\u") || !text.isWellFormed();
  let hasHugeNumber = false;
  const refuse = (problem: string): never => {
    throw new Refusal("invalid", `${what} has ${problem}${path.length > 0 ? ` at ${formatPath(path)}` : ""}.`);
  };
  const visit = (node: Json): void => {
    if (typeof node === "string") {
      const flaw = mayHaveFlaw && findUnstorable(node);
      if (flaw) refuse(flaw);
    } else if (typeof node === "number") {
      if (!Number.isFinite(node)) refuse("a number too large to store");
      hasHugeNumber ||= Math.abs(node) > Number.MAX_SAFE_INTEGER;
    } else if (typeof node === "object" && node !== null) {
      if (path.length >= maxDepth) refuse(`more than ${maxDepth} levels of nesting`);
      if (Array.isArray(node)) for (let index = 0; index < node.length; index++) descend(index, node[index]);
      else for (const name in node) descend(name, node[name]);
    }
  };
  const descend = (step: string | number, child: Json = null): void => {
    path.push(step);
    if (mayHaveFlaw && typeof step === "string") visit(step);
    visit(child);
    path.pop();
  };
  visit(value);
  const rounded = hasHugeNumber ? findRoundedInteger(text) : undefined;
  if (rounded) refuse(`the integer ${rounded.slice(0, 40)}, which would be rounded; send it as a string`);
  return value;
}

function findRoundedInteger(text: string): string | undefined {
  let isInString = false;
  for (const [token] of text.matchAll(ESCAPES_QUOTES_AND_NUMBERS)) {
    if (token === '"') isInString = !isInString;
    if (isInString || !/^-?\d{16,}$/.test(token)) continue;
    if (BigInt(token).toString() !== JSON.stringify(Number(token))) return token;
  }
  return undefined;
}

export function sizeOf(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value));
}

export function requireSize(value: unknown, what: string, maxBytes: number): number {
  const sizeBytes = sizeOf(value);
  if (sizeBytes > maxBytes) throw new Refusal("too_large", `${what} is ${sizeBytes} bytes; the most is ${maxBytes}.`);
  return sizeBytes;
}
