import type { JsonObject } from "#domain/json.js";
import { pause } from "#infra/process/waiting.js";
import type { Handlers, Instruction } from "../agent/index.js";
import type { Square } from "./grid.js";

const ACTION_MS = 150;

/** A microscope that keeps nothing but its list of squares to visit, and obeys the instructions about it. */
export class SimulatedMicroscope {
  #waiting: Square[] = [];
  #skipped = new Set<string>();
  #failuresLeft: number;

  /** Its first few orders of holes fail, to show what a failure looks like. */
  constructor(failures = 0) {
    this.#failuresLeft = failures;
  }

  readonly handlers: Handlers = {
    "athena.control.skip_gridsquares": this.#handler(({ gridsquares_to_skip }) => {
      const ids = idsIn(gridsquares_to_skip, "gridsquare_id");
      for (const id of ids) this.#skipped.add(id);
      return `skipped ${ids.join(", ")}`;
    }),
    "athena.control.reorder_gridsquares": this.#handler(({ gridsquare_order }) => {
      const ids = idsIn(gridsquare_order, "gridsquare_id");
      const rank = ({ id }: Square): number => (ids.includes(id) ? ids.indexOf(id) : ids.length);
      this.#waiting.sort((a, b) => rank(a) - rank(b));
      return `${ids[0]} goes first`;
    }),
    "athena.control.reorder_foilholes": this.#handler(({ foilhole_order }) => {
      if (this.#failuresLeft-- > 0) throw new Error("The simulated stage did not settle");
      return `will take ${idsIn(foilhole_order, "foilhole_id").join(", ")}`;
    }),
    "*": this.#handler(() => "pretended to do it"),
  };

  load(grid: Square[]): void {
    this.#waiting = [...grid];
    this.#skipped.clear();
  }

  nextSquare(): Square | undefined {
    this.#waiting = this.#waiting.filter((square) => !this.hasSkipped(square));
    return this.#waiting.shift();
  }

  hasSkipped({ id }: Square): boolean {
    return this.#skipped.has(id);
  }

  #handler(act: (payload: JsonObject) => string): (instruction: Instruction) => Promise<string> {
    return async ({ payload }) => {
      await pause(ACTION_MS);
      return act(payload);
    };
  }
}

function idsIn(list: unknown, field: string): string[] {
  return (list as JsonObject[]).map((entry) => String(entry[field]));
}
