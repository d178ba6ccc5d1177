import { Refusal } from "#domain/decision.js";
import { storable } from "#infra/input/text.js";
import { counted } from "#infra/process/output.js";
import { rowToMessages } from "./rows.js";
import { type FileOptions, type LocatedMessage, withLocation } from "./source.js";
import { parseStarTables, type StarTable } from "./star-tables.js";

const NAMES = ["rlnmicrographname", "rlnmicrographnamenodw", "rlnmicrographmoviename"];
const PARTICLE_COLUMNS = ["rlncoordinatex", "rlnimagename"];
const MEASURES = Object.entries({
  _rlnCtfMaxResolution: "ctf_max_resolution_estimate",
  _rlnAccumMotionTotal: "total_motion",
  _rlnDefocusU: "defocus_u",
  _rlnDefocusV: "defocus_v",
  _rlnCtfAstigmatism: "astigmatism",
  _rlnCtfFigureOfMerit: "ctf_figure_of_merit",
}).map(([label, field]) => ({ label, column: label.slice(1).toLowerCase(), field }));
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
/** A movie's name goes on with `_fractions` or `_EER`; the micrograph that EPU lists ends here. */
const EPU_STEM = /FoilHole_\d+_Data_\d+_\d+_\d{8}_\d{4,6}/i;

interface Row {
  where: string;
  path: string;
  cells: Map<string, string>;
}

/** The motion and CTF results in RELION's table of micrographs. */
export function readStarMessages(
  text: string,
  options: FileOptions,
  warn: (message: string) => void,
): LocatedMessage[] {
  const { name, frames, gridsquareId } = options;
  const tables = parseStarTables(text, name).filter(({ columns }) => NAMES.some((column) => columns.includes(column)));
  if (tables.length === 0) throw new Refusal("invalid", `${name} has no table with the column _rlnMicrographName.`);
  const rows = tables.flatMap((table) => readRows(table, name));
  nameMicrographs(rows);
  const messages = rows.flatMap(({ cells, where }) =>
    withLocation(where, () => rowToMessages(cells, options)).map((message) => ({ message, where })),
  );
  if (frames === undefined && rows.some(({ cells }) => cells.has("total_motion")))
    warn(`The motion in ${name} is not judged without --frames.`);
  const withoutSquare = gridsquareId === undefined ? rows.filter(({ cells }) => !cells.has("gridsquare_id")).length : 0;
  if (withoutSquare > 0) {
    warn(
      `${name} names no square for ${counted(withoutSquare, "micrograph")}. Unless an agent has reported them, only --gridsquare lets them count towards a skip.`,
    );
  }
  return messages;
}

function readRows({ columns, rows }: StarTable, name: string): Row[] {
  if (PARTICLE_COLUMNS.some((column) => columns.includes(column)))
    throw new Refusal("invalid", `${name} lists particles. Feed the micrographs of a MotionCorr or CtfFind job.`);
  if (!MEASURES.slice(0, 2).some(({ column }) => columns.includes(column)))
    throw new Refusal("invalid", `${name} has neither _rlnCtfMaxResolution nor _rlnAccumMotionTotal.`);
  const nameIndex = NAMES.map((column) => columns.indexOf(column)).find((index) => index >= 0) ?? 0;
  return rows.map(({ values, line }) => {
    const where = `${name} line ${line}`;
    const path = (values[nameIndex] ?? "").replaceAll("\\", "/");
    const cells = new Map<string, string>();
    for (const { label, column, field } of MEASURES) {
      const value = values[columns.indexOf(column)];
      if (value === undefined) continue;
      if (!NUMBER.test(value))
        throw new Refusal("invalid", `${where}: ${label} must be a number, not "${storable(value, 60)}".`);
      cells.set(field, value);
    }
    // A square's image is GridSquare_<date>_<time>, which holds no id.
    const square = [...path.matchAll(/GridSquare_(\d+)(?!\d|_\d{4,6}(?!\d))/gi)].at(-1)?.[1];
    const hole = [...path.matchAll(/FoilHole_(\d+)/gi)].at(-1)?.[1];
    if (square) cells.set("gridsquare_id", square);
    if (hole) cells.set("foilhole_id", hole);
    return { where, path, cells };
  });
}

/** Sets each row's id to its base name, less the suffixes that RELION's jobs add. Names that clash keep their folders. */
function nameMicrographs(rows: Row[]): void {
  const named = rows.map(({ path, cells }) => {
    const long = path
      .replace(/^(.*\/)?job\d+\//, "")
      .replace(/(_noDW|_DW|_PS)?(\.(mrcs?|tiff?|eer|ctf|dm4))?(:mrc)?$/i, "");
    const base = long.slice(long.lastIndexOf("/") + 1);
    const stem = EPU_STEM.exec(base)?.[0];
    return { cells, long: stem ?? long, short: stem ?? base };
  });
  const owners = new Map<string, Set<string>>();
  for (const { long, short } of named) owners.set(short, (owners.get(short) ?? new Set<string>()).add(long));
  for (const { cells, long, short } of named) cells.set("micrograph_id", owners.get(short)?.size === 1 ? short : long);
}
