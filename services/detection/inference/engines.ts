import { disagreementOf, ENGINES, type Engine } from "#domain/detection/engines.js";
import type { Layout, Table } from "#domain/detection/layouts.js";
import { messageOf } from "#infra/process/errors.js";
import type { FromChild } from "./messages.js";
import type { Picture } from "./network.js";
import { isInRuntime, type Session } from "./session.js";

/** These also open on a weak built-in GPU, or on a program that imitates one. */
const MAY_BE_SLOW: readonly Engine[] = ["directml", "coreml", "webgpu"];
const SLOWEST = 1.5;
const RUNS = 3;

/** The engine is there, and is not to be used. */
class Unfit extends Error {}

export interface EngineChoice {
  engines: readonly Engine[];
  /** It is released if another engine is chosen. */
  cpu: Session;
  layout: Layout;
  open(engine: Engine): Promise<Session>;
  look(session: Session, picture: Picture): Promise<Table>;
  tell(message: FromChild): Promise<void>;
}

/** The first engine that opens, and agrees with the CPU on a probe. If none does, the last one's error is thrown. */
export async function chooseEngine({ engines, cpu, layout, open, look, tell }: EngineChoice): Promise<Session> {
  async function probe(session: Session): Promise<{ table: Table; fastestMs: number }> {
    const picture = probePicture(cpu);
    const [table, times] = [await look(session, picture), [] as number[]];
    while (times.length < RUNS) {
      const startMs = performance.now();
      await session.run();
      times.push(performance.now() - startMs);
    }
    return { table, fastestMs: Math.min(...times) };
  }

  async function openChecked(engine: Engine): Promise<Session> {
    if (!isInRuntime(engine))
      throw new Error(`The engine ${engine} is not in the runtime for ${process.platform} on ${process.arch}.`);
    const session = await open(engine);
    try {
      const [own, expected] = [await probe(session), await probe(cpu)];
      const disagreement = disagreementOf(layout, own.table, expected.table);
      if (disagreement) throw new Unfit(`On a probe, ${engine} disagrees with the CPU: ${disagreement}.`);
      if (MAY_BE_SLOW.includes(engine) && engines.includes("cpu") && own.fastestMs > SLOWEST * expected.fastestMs)
        throw new Unfit(
          `It takes ${own.fastestMs.toFixed(0)} ms for this model, and the CPU ${expected.fastestMs.toFixed(0)} ms.`,
        );
    } catch (error) {
      await session.release();
      throw error;
    }
    await cpu.release();
    return session;
  }

  for (const [index, engine] of engines.entries()) {
    // Another platform's engine is no news to someone who has chosen none.
    if (engines.length === ENGINES.length && !isInRuntime(engine)) continue;
    await tell({ kind: "trying", engine });
    try {
      return engine === "cpu" ? cpu : await openChecked(engine);
    } catch (error) {
      if (index === engines.length - 1) throw error;
      await tell({ kind: "passed", engine, reason: messageOf(error), hasOpened: error instanceof Unfit });
    }
  }
  throw new Error("No engine is left to try.");
}

/** Patches of colour in several sizes, so that every layer of a model has something to work on. */
function probePicture({ width, height }: Session): Picture {
  const pixels = new Uint8Array(3 * width * height).map((_, at) => {
    const [x, y, channel] = [Math.floor(at / 3) % width, Math.floor(at / 3 / width), at % 3];
    const patch = (side: number): number =>
      Math.sin(12.9 * Math.floor(x / side) + 78.2 * Math.floor(y / (1.4 * side)) + side * channel);
    return 128 + 70 * patch(61) + 40 * patch(17) + 15 * patch(5);
  });
  return { pixels, width, height };
}
