import type { Pair } from "#domain/flights/lens.js";

/** A place that is flown over again and again keeps only its latest, so that a look-up has a bounded cost. */
const MOST_IN_CELL = 40;

/** Finds things by place. */
export class Grid<Thing> {
  readonly #cells = new Map<string, Set<Thing>>();
  readonly #homes = new Map<Thing, Set<Thing>>();

  constructor(readonly cellSize: number) {}

  put(thing: Thing, [x, y]: Pair): void {
    const key = `${Math.floor(x / this.cellSize)} ${Math.floor(y / this.cellSize)}`;
    const cell = this.#cells.get(key) ?? new Set();
    if (this.#homes.get(thing) === cell) return;
    this.#homes.get(thing)?.delete(thing);
    this.#cells.set(key, cell.add(thing));
    this.#homes.set(thing, cell);
    if (cell.size > MOST_IN_CELL) cell.delete(cell.values().next().value as Thing);
  }

  /** All within the radius, and some beyond. */
  around([x, y]: Pair, radius: number): Thing[] {
    const found: Thing[] = [];
    const cellOf = (value: number): number => Math.floor(value / this.cellSize);
    for (let row = cellOf(y - radius); row <= cellOf(y + radius); row++)
      for (let column = cellOf(x - radius); column <= cellOf(x + radius); column++)
        found.push(...(this.#cells.get(`${column} ${row}`) ?? []));
    return found;
  }
}
