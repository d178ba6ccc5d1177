// What the programs of a pipeline have in common: a micrograph's path, and some figures.
import { Refusal } from "#domain/decision.js";
import { storable } from "#infra/input/text.js";
import { counted } from "#infra/process/output.js";
import { hasScore, isNumeral, rowToMessages } from "./rows.js";
import { type FileOptions, type LocatedMessage, type Warn, withLocation } from "./source.js";

/** A movie's name goes on with `_fractions` or `_EER`; the micrograph that EPU lists ends here. */
const EPU_STEM = /FoilHole_\d+_Data_\d+_\d+_\d{8}_\d{4,6}/i;
const JOB_FOLDER = /^(.*\/)?(job|J)\d+\//;
const ADDED_ENDING = /(_noDW|_DW|_PS|_patch_aligned(_doseweighted)?)?(\.(mrcs?|tiff?|eer|ctf|dm4|xml))?(:mrc)?$/i;
const CRYOSPARC_ID = /(^|\/)\d{21}_(?=[^/]*$)/;

export interface MicrographRow {
  where: string;
  path: string;
  /** By the flat dialect's field names. `label` is what the file calls it. */
  figures: { field: string; label: string; value: string | undefined }[];
  /** Its line has no end. */
  isCut?: boolean;
}

/** The square and the hole come from EPU's names in the path. */
export function micrographMessages(rows: MicrographRow[], options: FileOptions, warn: Warn): LocatedMessage[] {
  const { name, frames, gridsquareId } = options;
  const paths = rows.map(({ path }) => path.replaceAll("\\", "/"));
  const ids = idsOf(paths);
  const tables = rows.map((row, index) => ({ ...row, cells: cellsOf(row, paths[index] ?? "", ids[index] ?? "") }));
  const messages = tables.flatMap(({ cells, where, isCut }) => {
    const read = () =>
      hasScore(cells) ? rowToMessages(cells, { ...options, isCut }, (text) => warn(`${where}: ${text}`)) : [];
    return withLocation(where, read).map((message) => ({ message, where }));
  });
  if (frames === undefined && tables.some(({ cells }) => cells.has("total_motion")))
    warn(`The motion in ${name} is not judged without --frames.`);
  const withoutSquare =
    gridsquareId === undefined ? tables.filter(({ cells }) => !cells.has("gridsquare_id")).length : 0;
  if (withoutSquare > 0 && !options.isGrowing) {
    warn(
      `${name} names no square for ${counted(withoutSquare, "micrograph")}. Unless an agent has reported them, only --gridsquare lets them count towards a skip.`,
    );
  }
  return messages;
}

function cellsOf({ where, figures }: MicrographRow, path: string, id: string): Map<string, string> {
  const cells = new Map<string, string>();
  for (const { field, label, value } of figures) {
    if (value === undefined) continue;
    if (!isNumeral(value))
      throw new Refusal("invalid", `${where}: ${label} must be a number, not "${storable(value, 60)}".`);
    cells.set(field, value);
  }
  // A square's image is GridSquare_<date>_<time>, which holds no id.
  const square = [...path.matchAll(/GridSquare_(\d+)(?!\d|_\d{4,6}(?!\d))/gi)].at(-1)?.[1];
  const hole = [...path.matchAll(/FoilHole_(\d+)/gi)].at(-1)?.[1];
  if (square) cells.set("gridsquare_id", square);
  if (hole) cells.set("foilhole_id", hole);
  return cells.set("micrograph_id", id);
}

/** Each one's base name, less what the programs add to it. Names that clash keep their folders. */
function idsOf(paths: string[]): string[] {
  const named = paths.map((path) => {
    const long = path.replace(JOB_FOLDER, "").replace(ADDED_ENDING, "").replace(CRYOSPARC_ID, "$1");
    const base = long.slice(long.lastIndexOf("/") + 1);
    const stem = EPU_STEM.exec(base)?.[0];
    return { long: stem ?? long, short: stem ?? base };
  });
  const owners = new Map<string, Set<string>>();
  for (const { long, short } of named) owners.set(short, (owners.get(short) ?? new Set<string>()).add(long));
  return named.map(({ long, short }) => (owners.get(short)?.size === 1 ? short : long));
}
