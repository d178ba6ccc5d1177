import { once } from "node:events";

const PROGRESS_EVERY_MS = 2000;

function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Users' text on one line, with nothing in it that a terminal would obey. */
export function plain(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, escaped);
}

/** For consoles whose code page is unknown. JSON stays the same JSON. */
export function ascii(text: string): string {
  return text.replace(/[^ -~]/g, escaped);
}

export function print(line = ""): void {
  process.stdout.write(`${line}\n`);
}

/** For long output: waits for a slow reader. */
export async function writePaced(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, "drain");
}

export function printPaced(line: string): Promise<void> {
  return writePaced(`${line}\n`);
}

export function warn(line: string): void {
  process.stderr.write(`${line}\n`);
}

/** Says how far the work is, every two seconds at most. Short work stays silent. */
export function progressLine(): (text: string) => void {
  let saidAtMs = performance.now();
  return (line) => {
    if (performance.now() - saidAtMs < PROGRESS_EVERY_MS) return;
    saidAtMs = performance.now();
    warn(line);
  };
}

/** Prints the answer as JSON if that was asked for, and otherwise in words. */
export function show<Answer>(
  answer: Answer,
  { json }: { json?: boolean },
  inWords: (answer: Answer) => string | string[],
): void {
  if (json) print(JSON.stringify(answer, null, 2));
  else for (const line of [inWords(answer)].flat()) print(plain(line));
}

export function table(rows: unknown[][]): string[] {
  const cells = rows.map((row) => row.map((cell) => plain(String(cell ?? "-"))));
  const widths = (cells[0] ?? []).map((_, column) =>
    cells.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0),
  );
  return cells.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join("  ")
      .trimEnd(),
  );
}

export function counted(count: number, thing: string): string {
  return `${count} ${thing}${count === 1 ? "" : "s"}`;
}

/** The time of day, in UTC. */
export function clock(timeMs = Date.now()): string {
  return new Date(timeMs).toISOString().slice(11, 19);
}
