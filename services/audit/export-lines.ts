import { isUtf8 } from "node:buffer";
import * as v from "valibot";
import type { StoredMessage } from "#infra/event-log/commit.js";
import { encodingOf } from "#infra/input/text.js";
import { type Checkpoint, CheckpointSchema } from "./checkpoint.js";
import type { Line } from "./walk.js";

/** Many times the largest commit. A longer line is read as several, none of which is a commit. */
const MAX_LINE_CHARACTERS = 16 * 2 ** 20;
const COMMIT_START =
  /^\{"position":([1-9]\d{0,14}),"subject":"([^"\\]*(?:\\.[^"\\]*)*)","running_hash":"([0-9a-f]{64})","(commit|base64)":/;
const Closing = v.pipe(v.string(), v.parseJson(), v.strictObject({ checkpoint: CheckpointSchema }));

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
  for await (const texts of linesIn(chunks)) {
    const lines: Line[] = [];
    for (const text of texts) {
      lineNumber += 1;
      const trimmed = text.trim();
      if (trimmed)
        lines.push(
          parseLine(trimmed) ?? { sequence: 0, subject: "", bytes: Buffer.from(trimmed), scrap: { lineNumber } },
        );
    }
    yield lines;
  }
}

async function* linesIn(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<string[]> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let rest = "";
  for await (const chunk of chunks) {
    decoder ??= new TextDecoder(encodingOf(chunk));
    const text = rest + decoder.decode(chunk, { stream: true });
    // A CR at the end of a chunk may be half of a line ending.
    const lines = text.includes("\r") ? text.split(/\r\n|\n|\r(?!$)/) : text.split("\n");
    rest = (lines.at(-1)?.length ?? 0) > MAX_LINE_CHARACTERS ? "" : (lines.pop() ?? "");
    yield lines;
  }
  yield [rest + (decoder?.decode() ?? "")];
}

function parseLine(text: string): Line | undefined {
  const [start, position, subject = "", runningHash, form] = COMMIT_START.exec(text) ?? [];
  if (!start) {
    const closing = v.safeParse(Closing, text);
    return closing.success ? closing.output : undefined;
  }
  const content = text.slice(start.length, -1);
  const bytes = form === "commit" ? Buffer.from(content) : Buffer.from(content, "base64");
  if (!text.endsWith("}") || (form === "base64" && content !== `"${bytes.toString("base64")}"`)) return undefined;
  try {
    const plain = subject.includes("\\") ? JSON.parse(`"${subject}"`) : subject;
    return { sequence: Number(position), subject: plain, bytes, runningHash };
  } catch {
    return undefined;
  }
}
