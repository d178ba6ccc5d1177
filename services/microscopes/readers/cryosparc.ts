import { Refusal } from "#domain/decision.js";
import { type MicrographRow, micrographMessages } from "./micrographs.js";
import { isNpy, readNpyTable } from "./npy.js";
import { type FileOptions, type LocatedMessage, NoResults, type Warn } from "./source.js";

const COMPRESSED = Buffer.from("\x95CSDAT", "latin1");
const PATHS = ["micrograph_blob/path", "movie_blob/path"];
const FIT = "ctf/ctf_fit_to_A";
const FIELDS = { [FIT]: "ctf_max_resolution_estimate", "ctf/df1_A": "defocus_u", "ctf/df2_A": "defocus_v" };
const OF_PARTICLES = /^(blob|location|alignments\w*)\//;

/** The headings of Live's export, as `normaliseHeading` gives them. Its motion is no average in Å, and so is not read. */
export const LIVE_FITS = ["ctf_fit_(a)", "ctf_fit_(å)", "ctf_fit"];
const LIVE_PATHS = ["file_path", "file"];

export function isDataset(bytes: Buffer): boolean {
  return isNpy(bytes) || bytes.subarray(0, COMPRESSED.length).equals(COMPRESSED);
}

/** A .cs file of exposures. */
export function readDataset(bytes: Buffer, options: FileOptions, warn: Warn): LocatedMessage[] {
  const { name } = options;
  if (!isNpy(bytes))
    throw new Refusal(
      "invalid",
      `${name} is in cryoSPARC's compressed form. Export the job's exposures, which gives the plain one.`,
    );
  const { columns, rows, cell } = readNpyTable(bytes, name, warn);
  if (columns.some((column) => OF_PARTICLES.test(column)))
    throw new NoResults(`${name} lists particles. Feed the exposures of a CTF estimation job.`);
  const path = PATHS.find((column) => columns.includes(column));
  if (!path || !columns.includes(FIT)) throw new NoResults(`${name} lacks ${path ? FIT : PATHS.join(" and ")}.`);
  const read = (row: number): MicrographRow => ({
    where: `${name} row ${row + 1}`,
    path: cell(row, path) ?? "",
    figures: Object.entries(FIELDS).map(([label, field]) => ({ field, label, value: cell(row, label) })),
  });
  return micrographMessages(
    Array.from({ length: rows }, (_, row) => read(row)),
    options,
    warn,
  );
}

export function isOfCryosparcLive(columns: string[]): boolean {
  return [LIVE_FITS, LIVE_PATHS].every((names) => names.some((name) => columns.includes(name)));
}

export function liveRowOf({
  cells,
  ...row
}: Pick<MicrographRow, "where" | "isCut"> & { cells: Map<string, string> }): MicrographRow {
  const [path, value] = [LIVE_PATHS, LIVE_FITS].map((names) => names.map((name) => cells.get(name)).find(Boolean));
  if (!path) throw new Refusal("invalid", `${row.where} has no file path.`);
  return { ...row, path, figures: [{ field: "ctf_max_resolution_estimate", label: "CTF Fit", value }] };
}
