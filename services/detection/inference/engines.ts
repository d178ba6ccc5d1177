import type { Engine } from "#domain/detection/engines.js";
import { messageOf } from "#infra/process/errors.js";
import type { FromChild } from "./messages.js";

/** What the first engine that works makes of it. If none does, the last one's error is thrown. */
export async function firstThatWorks<Opened>(
  engines: readonly Engine[],
  open: (engine: Engine) => Promise<Opened>,
  tell: (message: FromChild) => Promise<void>,
): Promise<Opened> {
  for (const [index, engine] of engines.entries()) {
    await tell({ kind: "trying", engine });
    try {
      return await open(engine);
    } catch (error) {
      if (index === engines.length - 1) throw error;
      await tell({ kind: "passed", engine, reason: messageOf(error) });
    }
  }
  throw new Error("No engine is left to try.");
}
