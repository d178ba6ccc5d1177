import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { atlasXml, imageXml, STORAGE, sessionXml, squareXml } from "./epu-templates.js";

export interface VisitShape {
  grids: number;
  /** On each grid. Every one is on the atlas and has a .dm. */
  squares: number;
  /** The first so many squares of each grid have holes and images. */
  visitedSquares: number;
  /** In each visited square. */
  holes: number;
  /** In the whole visit. They are dealt out to the visited squares in turn, two to a hole. */
  micrographs: number;
  /** Files as large as EPU's (16 KB an image's .xml, 4 KB a hole), each .xml with an empty .jpg twin. */
  isFullSize: boolean;
}

const SMALL: VisitShape = { grids: 1, squares: 4, visitedSquares: 2, holes: 5, micrographs: 12, isFullSize: false };

/** At scale 1, a real day's visit: 4,228 micrographs, some 1,200 squares, and a .dm of 2 MB for each visited one. */
export function realisticShape(scale = 1): VisitShape {
  const times = (count: number): number => Math.ceil(count * scale);
  return {
    grids: 4,
    squares: times(300),
    visitedSquares: times(4),
    holes: 570,
    micrographs: times(4228),
    isFullSize: true,
  };
}

export interface VisitFile {
  /** Relative, with `/`. */
  path: string;
  /** Made when it is asked for, so that a large visit needs little memory. */
  text(): string;
}

export interface GeneratedSquare {
  /** EPU's id: 100001, 100002, … through the whole visit. */
  id: string;
  holeIds: string[];
  /** `path` is the .xml's, and `name` its stem. */
  micrographs: { name: string; uniqueId: string; holeId: string; path: string }[];
}

export interface GeneratedVisit {
  /** A grid's name is also its folder's. */
  grids: { name: string; squares: GeneratedSquare[] }[];
  /** Of all grids. */
  squares: GeneratedSquare[];
  counts: Record<"grids" | "gridsquares" | "foilholes" | "micrographs", number>;
  /** Parents first. */
  files: VisitFile[];
}

/** A made-up visit, the same for the same shape. By default: 1 grid, 4 squares, and in two of them 5 holes and 6 micrographs each. */
export function generateVisit(given: Partial<VisitShape> = {}): GeneratedVisit {
  const shape = { ...SMALL, ...given };
  const padding = (bytes: number): number => (shape.isFullSize ? bytes : 0);
  const visitedPerGrid = Math.min(shape.visitedSquares, shape.squares);
  const files: VisitFile[] = [];
  let [images, holes] = [0, 0];

  function addImage(prefix: string): { name: string; uniqueId: string; path: string } {
    const time = new Date(Date.UTC(2030, 0, 1, 12, 0, ++images)).toISOString();
    const stem = `${prefix}_${time.slice(0, 19).replace(/[-:]/g, "").replace("T", "_")}`;
    const uniqueId = `00000000-0000-4000-8000-${String(images).padStart(12, "0")}`;
    files.push({
      path: `${stem}.xml`,
      text: () => imageXml(uniqueId, time.replace("Z", "0000+00:00"), padding(14_000)),
    });
    if (shape.isFullSize) files.push({ path: `${stem}.jpg`, text: () => "" });
    return { name: stem.slice(stem.lastIndexOf("/") + 1), uniqueId, path: `${stem}.xml` };
  }

  function addSquare(folder: string, grid: number, index: number): GeneratedSquare {
    const id = String(100_001 + grid * shape.squares + index);
    const isVisited = index < visitedPerGrid;
    const holeIds = Array.from({ length: isVisited ? shape.holes : 0 }, () => String(5_000_000 + ++holes));
    files.push({
      path: `${folder}/Metadata/GridSquare_${id}.dm`,
      text: () => squareXml(id, index, holeIds, padding(3400)),
    });
    if (holeIds.length === 0) return { id, holeIds, micrographs: [] };
    const under = `${folder}/Images-Disc1/GridSquare_${id}`;
    addImage(`${under}/GridSquare`);
    // Few holes are imaged, and those twice.
    for (const hole of holeIds.filter((_, place) => place % 200 === 0))
      for (const _ of [1, 2]) addImage(`${under}/FoilHoles/FoilHole_${hole}`);
    const length = Math.ceil((shape.micrographs - (grid * visitedPerGrid + index)) / (shape.grids * visitedPerGrid));
    const micrographs = Array.from({ length }, (_, shot) => {
      const holeId = holeIds[(shot >> 1) % holeIds.length] ?? "";
      return { holeId, ...addImage(`${under}/Data/FoilHole_${holeId}_Data_${9001 + (shot % 2)}_1`) };
    });
    return { id, holeIds, micrographs };
  }

  const grids = Array.from({ length: shape.grids }, (_, grid) => {
    const name = `Generated_grid${grid + 1}_EPU`;
    const atlas = `atlas/Generated_atlas/Sample${grid + 1}/Atlas/Atlas.dm`;
    const start = new Date(Date.UTC(2030, 0, 1, 10, grid)).toISOString();
    files.push(
      {
        path: atlas,
        text: () =>
          atlasXml(
            squares.map(({ id }) => id),
            padding(2500),
          ),
      },
      {
        path: `${name}/EpuSession.dm`,
        text: () => sessionXml(name, `${STORAGE}\\${atlas.replaceAll("/", "\\")}`, start),
      },
    );
    const squares: GeneratedSquare[] = Array.from({ length: shape.squares }, (_, index) =>
      addSquare(name, grid, index),
    );
    return { name, squares };
  });
  const squares = grids.flatMap((grid) => grid.squares);
  const micrographs = squares.reduce((sum, square) => sum + square.micrographs.length, 0);
  return {
    grids,
    squares,
    files,
    counts: { grids: grids.length, gridsquares: squares.length, foilholes: holes, micrographs },
  };
}

/** Writes one file of a visit, or other contents in its place. Gives its full path. */
export function writeVisitFile(folder: string, file: VisitFile, contents: string | Buffer = file.text()): string {
  const path = join(folder, file.path);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
  return path;
}

export function writeVisit(folder: string, shape?: Partial<VisitShape>): GeneratedVisit {
  const visit = generateVisit(shape);
  for (const file of visit.files) writeVisitFile(folder, file);
  return visit;
}
