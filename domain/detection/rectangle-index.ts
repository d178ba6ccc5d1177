import { addUnder } from "../lists.js";
import type { Rectangle } from "./boxes.js";

/** Finds what lies near, so that the work grows only in step with the number of tiles, boxes or objects. */
export class RectangleIndex<Item> {
  readonly #cells = new Map<string, Item[]>();

  constructor(readonly cellSize: number) {}

  add(rectangle: Rectangle, item: Item): void {
    for (const cell of this.#cellsOf(rectangle)) addUnder(this.#cells, cell, item);
  }

  /** All that touch it, and some that do not. One that lies in several cells may come more than once. */
  near(rectangle: Rectangle): Item[] {
    return ([] as Item[]).concat(...this.#cellsOf(rectangle).map((cell) => this.#cells.get(cell) ?? []));
  }

  #cellsOf({ left, top, right, bottom }: Rectangle): string[] {
    const cells: string[] = [];
    for (let y = Math.floor(top / this.cellSize); y <= bottom / this.cellSize; y++)
      for (let x = Math.floor(left / this.cellSize); x <= right / this.cellSize; x++) cells.push(`${x} ${y}`);
    return cells;
  }
}

export function squareAround([x, y]: readonly [number, number], reach = 0): Rectangle {
  return { left: x - reach, top: y - reach, right: x + reach, bottom: y + reach };
}
