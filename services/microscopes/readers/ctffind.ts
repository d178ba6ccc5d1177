import { Refusal } from "#domain/decision.js";
import { type MicrographRow, micrographMessages } from "./micrographs.js";
import { type FileOptions, type LocatedMessage, lacksLineEnd, NoResults, type Warn } from "./source.js";

const COLUMNS = 7;
const FIELDS = { 2: "defocus_u", 3: "defocus_v", 6: "ctf_figure_of_merit", 7: "ctf_max_resolution_estimate" };

export function isCtffind(text: string): boolean {
  return /^\s*#\s*Output from CTFFind/i.test(text);
}

/** CTFFIND 4's summary, or several joined. A stack has a line for each of its images. */
export function readCtffindMessages(text: string, options: FileOptions, warn: Warn): LocatedMessage[] {
  const { name } = options;
  if (/^#.*lines per micrograph/im.test(text))
    throw new NoResults(`${name} holds CTFFIND's spectra. Feed its summary.`);
  const rows: MicrographRow[] = [];
  const lines = text.split(/\r\n|\r|\n/);
  let [path, isStack] = ["", false];
  for (const [index, line] of lines.entries()) {
    const [, input, count = "1"] =
      /^\s*#\s*Input file:\s*(.*?)\s*(?:;\s*Number of micrographs:\s*(\d+).*)?$/i.exec(line) ?? [];
    if (input) [path, isStack] = [input, count !== "1"];
    if (/^\s*(#|$)/.test(line)) continue;
    const [where, values, isLast] = [`${name} line ${index + 1}`, line.trim().split(/\s+/), index === lines.length - 1];
    if (values.length < COLUMNS && isLast) warn(`${where} is half written, and is left out.`);
    else if (values.length < COLUMNS)
      throw new Refusal("invalid", `${where} has ${values.length} values, and CTFFIND writes ${COLUMNS}.`);
    else if (!path) throw new Refusal("invalid", `${where} has no "# Input file:" above it.`);
    else {
      const figures = Object.entries(FIELDS).map(([column, field]) => ({
        field,
        label: `column ${column}`,
        value: values[Number(column) - 1],
      }));
      rows.push({
        where,
        path: isStack ? `${Number(values[0])}@${path.replace(/.*[\\/]/, "")}` : path,
        figures,
        isCut: isLast && lacksLineEnd(line),
      });
    }
  }
  return micrographMessages(rows, options, warn);
}
