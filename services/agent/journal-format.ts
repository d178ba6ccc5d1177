// A journal is a header line, then one JSON line for each change to an entry. Since format 2, each ends with a checksum.
import { crc32 } from "node:zlib";

export const FORMAT = 2;

export function encodeLine(value: object): string {
  const start = JSON.stringify(value).slice(0, -1);
  return `${start},"crc":${crc32(start)}}\n`;
}

function parse(line = ""): Record<string, unknown> | undefined {
  try {
    return Object(JSON.parse(line));
  } catch {
    return undefined;
  }
}

function parseChecked(line = ""): Record<string, unknown> | undefined {
  const { crc, ...value } = parse(line) ?? {};
  return crc === crc32(line.slice(0, line.lastIndexOf(',"crc":'))) ? value : undefined;
}

export interface Decoded {
  changes: { id: string }[];
  /** The numbers of the lines that were left out, from 1. */
  damagedLines: number[];
}

/** Throws if it is another agent's journal, a newer agent's, or a damaged one of format 1. */
export function decodeJournal(text: string, path: string, agentId: string): Decoded {
  // What follows the last line break was cut off.
  const lines = text.split("\n").slice(0, -1);
  const unchecked = parse(lines[0]);
  const isFirstFormat = unchecked?.format === 1;
  const [header, ...changes] = lines.map((line) => (isFirstFormat ? parse(line) : parseChecked(line)));
  const format = (unchecked && "crc" in unchecked ? header : unchecked)?.format;
  if (Number(format) > FORMAT) throw new Error(`${path} was written by a newer agent (format ${format}).`);
  if (header && header.agentId !== agentId)
    throw new Error(`${path} is the journal of agent ${header.agentId}; give ${agentId} a folder of its own.`);
  const isChange = (change: unknown): change is { id: string } => typeof Object(change).id === "string";
  const damagedLines = lines.flatMap((_, index) =>
    (index === 0 ? header : isChange(changes[index - 1])) ? [] : index + 1,
  );
  // The agent that wrote format 1 began an instruction before the server knew, so the server cannot make up for the line.
  if (isFirstFormat && damagedLines.length > 0)
    throw new Error(
      `Line ${damagedLines[0]} of ${path} is damaged, so it is unknown what has been run. Check the instrument, then move the file away.`,
    );
  return { changes: changes.filter(isChange), damagedLines };
}
