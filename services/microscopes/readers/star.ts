import { type MicrographRow, micrographMessages } from "./micrographs.js";
import { type FileOptions, type LocatedMessage, NoResults, type Warn } from "./source.js";
import { parseStarTables, type StarTable } from "./star-tables.js";

const NAMES = ["rlnmicrographname", "rlnmicrographnamenodw", "rlnmicrographmoviename"];
const PARTICLE_COLUMNS = ["rlncoordinatex", "rlnimagename"];
const columnsOf = (fields: Record<string, string>) =>
  Object.entries(fields).map(([label, field]) => ({ label, column: label.slice(1).toLowerCase(), field }));
/** Gctf's name for the resolution comes first, so that RELION's wins where a table has both. */
const SCORES = columnsOf({
  _rlnFinalResolution: "ctf_max_resolution_estimate",
  _rlnCtfMaxResolution: "ctf_max_resolution_estimate",
  _rlnAccumMotionTotal: "total_motion",
});
const OTHERS = columnsOf({
  _rlnDefocusU: "defocus_u",
  _rlnDefocusV: "defocus_v",
  _rlnCtfAstigmatism: "astigmatism",
  _rlnCtfFigureOfMerit: "ctf_figure_of_merit",
});

/** The motion and CTF results in a table of micrographs, as RELION or Gctf writes it. */
export function readStarMessages(text: string, options: FileOptions, warn: Warn): LocatedMessage[] {
  const { name } = options;
  const tables = parseStarTables(text, name, warn).filter(({ columns }) =>
    NAMES.some((column) => columns.includes(column)),
  );
  if (tables.length === 0) throw new NoResults(`${name} has no table with the column _rlnMicrographName.`);
  const rows = tables.flatMap((table) => readRows(table, name));
  const last = rows.at(-1);
  if (last?.isCut) warn(`${last.where} has no line end, and may be half written. Feeding the whole file corrects it.`);
  return micrographMessages(rows, options, warn);
}

function readRows({ columns, rows }: StarTable, name: string): MicrographRow[] {
  if (PARTICLE_COLUMNS.some((column) => columns.includes(column)))
    throw new NoResults(`${name} lists particles. Feed the micrographs of a MotionCorr or CtfFind job.`);
  if (!SCORES.some(({ column }) => columns.includes(column)))
    throw new NoResults(
      `${name} has neither _rlnCtfMaxResolution nor _rlnAccumMotionTotal, nor Gctf's _rlnFinalResolution.`,
    );
  const nameIndex = NAMES.map((column) => columns.indexOf(column)).find((index) => index >= 0) ?? 0;
  return rows.map(({ values, line, isCut }) => ({
    where: `${name} line ${line}`,
    path: values[nameIndex] ?? "",
    figures: [...SCORES, ...OTHERS].map(({ label, column, field }) => ({
      label,
      field,
      value: values[columns.indexOf(column)],
    })),
    isCut,
  }));
}
