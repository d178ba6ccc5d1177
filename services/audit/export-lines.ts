import { isUtf8 } from "node:buffer";
import * as v from "valibot";
import type { StoredMessage } from "#infra/event-log/log/commit.js";
import { linesIn } from "./lines.js";
import { Checkpoint } from "./schemas.js";
import type { Line } from "./walk.js";

const USUAL_START_BYTES = 200;
const CLOSING_BRACE = 0x7d;
const COMMIT_START =
  /^\{"position":([1-9]\d{0,14}),"subject":"([^"\\]*(?:\\.[^"\\]*)*)","running_hash":"([0-9a-f]{64})","(commit|base64)":/;
const Closing = v.pipe(v.string(), v.parseJson(), v.strictObject({ checkpoint: Checkpoint }));

/** A commit is embedded as it is stored, and so is both JSON to read and the bytes to hash. Any other message is in base64. */
export function commitLine({ sequence, subject, bytes }: StoredMessage, runningHash: string): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const text = isUtf8(buffer) ? buffer.toString() : "";
  const content = isObjectOnOneLine(text) ? `"commit":${text}` : `"base64":"${buffer.toString("base64")}"`;
  return `{"position":${sequence},"subject":${JSON.stringify(subject)},"running_hash":"${runningHash}",${content}}\n`;
}

function isObjectOnOneLine(text: string): boolean {
  if (!text.startsWith("{") || text.includes("\n") || text.includes("\r")) return false;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

export function closingLine(checkpoint: Checkpoint): string {
  return `${JSON.stringify({ checkpoint })}\n`;
}

/** Takes UTF-8 or UTF-16, any line endings, blank lines, and spaces around a line. */
export async function* readExport(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Line[]> {
  let lineNumber = 0;
  for await (const some of linesIn(chunks)) {
    const lines: Line[] = [];
    for (const bytes of some) {
      lineNumber += 1;
      if (bytes.length > 0) lines.push(parseLine(bytes) ?? { sequence: 0, subject: "", bytes, scrap: { lineNumber } });
    }
    yield lines;
  }
}

/** Decodes only what stands before the commit, which is hashed where it lies. */
function parseLine(line: Buffer): Line | undefined {
  const [start, position, subject = "", runningHash, form] =
    COMMIT_START.exec(line.toString("latin1", 0, USUAL_START_BYTES)) ??
    COMMIT_START.exec(line.toString("latin1")) ??
    [];
  if (!start) {
    const closing = v.safeParse(Closing, line.toString());
    return closing.success ? closing.output : undefined;
  }
  const content = line.subarray(start.length, -1);
  const bytes = form === "commit" ? content : Buffer.from(content.toString(), "base64");
  if (line[line.length - 1] !== CLOSING_BRACE) return undefined;
  if (form === "base64" && content.toString() !== `"${bytes.toString("base64")}"`) return undefined;
  try {
    const plain = /[\\\x80-\xff]/.test(subject) ? JSON.parse(`"${Buffer.from(subject, "latin1")}"`) : subject;
    return { sequence: Number(position), subject: plain, bytes, runningHash };
  } catch {
    return undefined;
  }
}
