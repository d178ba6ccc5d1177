import { basename, dirname, join, posix, win32 } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { JsonObject } from "#domain/json.js";
import { derivedUuid } from "../derived-uuid.js";
import { findAtlas } from "./atlas-path.js";
import { type Instrument, readImage } from "./image-files.js";
import type { EpuFile } from "./layout.js";
import { readAtlas, readSession, readSquare, type SessionFields } from "./metadata-files.js";

const ITEMS_PER_TURN = 200;

export type Kind = "grid" | "atlas" | "atlas_tile" | "tile_position" | "gridsquare" | "foilhole" | "micrograph";

export interface Item {
  kind: Kind;
  uuid: string;
  parent_uuid: string;
  fields: JsonObject;
}

/** A file to send to this route. */
export type Picture = { file: string; route: string };

export interface Grid {
  folder: string;
  session?: SessionFields;
  instrument?: Instrument;
  /** The file that its atlas names, which need not exist. */
  atlasPicture?: string | null;
}

/**
 * Turns files into items. Merging the items' fields gives one result in whatever order the files are read, because
 * - an item's uuid and parents follow from its file's path, so it never waits for another file;
 * - each field comes from one kind of file, and where a square or hole has several images, from the newest.
 */
export class Visit {
  readonly root: string;
  readonly uuid: string;
  readonly grids = new Map<string, Grid>();
  /** When the newest image of a square or a hole was taken. */
  #newest = new Map<string, string>();
  #items = new Map<string, Item>();
  /** By route. */
  #pictures = new Map<string, string>();

  constructor(root: string, agentId: string) {
    this.root = root;
    this.uuid = derivedUuid("acquisition", agentId, root);
  }

  get waiting(): number {
    return this.#items.size;
  }

  /** What was read since the last call, with all its ancestors, parents first. */
  take(): Item[] {
    const items = [...this.#items.values()];
    this.#items = new Map();
    return items;
  }

  /** Those that were found since the last call. Their items are among those that were read by then. */
  takePictures(): Picture[] {
    const pictures = [...this.#pictures].map(([route, file]) => ({ route, file }));
    this.#pictures = new Map();
    return pictures;
  }

  /** The grid that was started first stands for the whole visit. */
  acquisition(): JsonObject {
    const startOf = ({ session, folder }: Grid): string => `${session?.scan_start_time ?? "~"}${folder}`;
    const grids = [...this.grids.values()].sort((a, b) => (startOf(a) < startOf(b) ? -1 : 1));
    const session = grids.find((grid) => grid.session)?.session;
    return {
      uuid: this.uuid,
      name: basename(this.root) || this.root,
      ...(session && {
        start_time: session.scan_start_time,
        storage_path: session.storage_path,
        atlas_path: session.atlas_path,
        clustering_mode: session.clustering_mode,
        clustering_radius: session.clustering_radius,
      }),
      ...grids.find((grid) => grid.instrument)?.instrument,
    };
  }

  /** Throws, and adds nothing, if the file is broken. */
  async read(file: EpuFile): Promise<void> {
    const path = join(this.root, file.path);
    if (file.kind === "session") {
      const session = await readSession(path);
      this.#grid(file.grid, { session });
    } else if (file.kind === "square") {
      const { fields, holes } = await readSquare(path);
      const square = this.#square(this.#grid(file.grid), file.square, fields);
      await this.#each(holes, ({ id, fields }) => this.#hole(square, id, fields));
    } else if (file.kind === "square_picture") {
      const route = `/gridsquares/${this.#square(this.#grid(file.grid), file.square).uuid}/gridsquare_image`;
      if (this.#isNewest(route, file)) this.#pictures.set(route, path);
    } else {
      const { fields, instrument } = await readImage(path, file.kind);
      const square = this.#square(this.#grid(file.grid, this.#withInstrument(file.grid, instrument)), file.square);
      if (file.kind === "square_image") this.#noteImage(square, file, { ...fields, data_dir: dirname(path) });
      else if (file.kind === "hole_image") this.#noteImage(this.#hole(square, file.hole), file, fields);
      else this.#micrograph(this.#hole(square, file.hole), file, fields);
    }
  }

  async locateAtlas({ folder, session }: Grid): Promise<string | undefined> {
    return session?.atlas_path
      ? findAtlas(join(this.root, folder), session.atlas_path, session.storage_path)
      : undefined;
  }

  noteAtlasPicture({ folder }: Grid, file: string): void {
    this.#pictures.set(`/grids/${this.#grid(folder).uuid}/atlas_image`, file);
  }

  async readAtlas({ folder }: Grid, path: string): Promise<void> {
    const { fields, pictureName, tiles, squares } = await readAtlas(path);
    const atlasPicture = pictureName && join(dirname(path), `${win32.basename(pictureName)}.jpg`);
    const grid = this.#grid(folder, { atlasPicture });
    grid.fields.atlas_dir = dirname(path);
    const atlas = this.#put("atlas", grid.uuid, "", fields);
    const tile = (id: string, more?: JsonObject): Item =>
      this.#put("atlas_tile", atlas.uuid, id, { tile_id: id, ...more });
    await this.#each(tiles, ({ id, fields }) => tile(id, fields));
    await this.#each(squares, ({ id, fields, positions }) => {
      const { uuid } = this.#square(grid, id, fields);
      for (const position of positions)
        this.#put("tile_position", tile(position.id).uuid, id, { gridsquare_uuid: uuid, ...position.fields });
    });
  }

  /** A grid's images name one instrument. Should they differ, the choice must not depend on which came first. */
  #withInstrument(folder: string, instrument: Instrument): Partial<Grid> {
    const known = this.grids.get(folder)?.instrument;
    return known && JSON.stringify(known) <= JSON.stringify(instrument) ? {} : { instrument };
  }

  #grid(folder: string, change: Partial<Grid> = {}): Item {
    const grid = Object.assign(this.grids.get(folder) ?? { folder }, change);
    this.grids.set(folder, grid);
    const path = join(this.root, folder);
    const name = grid.session?.name ?? (basename(path) || path);
    return this.#put("grid", this.uuid, folder, { ...grid.session, ...grid.instrument, name, data_dir: path });
  }

  #square(grid: Item, id: string, fields?: JsonObject): Item {
    return this.#put("gridsquare", grid.uuid, id, { gridsquare_id: id, ...fields });
  }

  #hole(square: Item, id: string, fields?: JsonObject): Item {
    const { gridsquare_id = null } = square.fields;
    return this.#put("foilhole", square.uuid, id, { foilhole_id: id, gridsquare_id, ...fields });
  }

  #micrograph(hole: Item, file: EpuFile, fields: JsonObject): void {
    const { name } = posix.parse(file.path);
    this.#put("micrograph", hole.uuid, name.toLowerCase(), {
      name,
      foilhole_id: file.hole,
      gridsquare_id: file.square,
      location_id: file.location,
      manifest_file: join(this.root, file.path),
      ...fields,
    });
  }

  #noteImage(item: Item, file: EpuFile, fields: JsonObject): void {
    if (this.#isNewest(item.uuid, file)) Object.assign(item.fields, fields);
  }

  #isNewest(key: string, { taken }: EpuFile): boolean {
    if (taken < (this.#newest.get(key) ?? "")) return false;
    this.#newest.set(key, taken);
    return true;
  }

  #put(kind: Kind, parent: string, id: string, fields: JsonObject): Item {
    const uuid = derivedUuid(kind, parent, id);
    const item = this.#items.get(uuid) ?? { kind, uuid, parent_uuid: parent, fields: {} };
    Object.assign(item.fields, fields);
    this.#items.set(uuid, item);
    return item;
  }

  async #each<Entry>(entries: Entry[], add: (entry: Entry) => void): Promise<void> {
    for (const [index, entry] of entries.entries()) {
      add(entry);
      if ((index + 1) % ITEMS_PER_TURN === 0) await nextTurn();
    }
  }
}
