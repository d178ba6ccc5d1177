import { availableParallelism } from "node:os";
import { setFlagsFromString } from "node:v8";

/** With so few cores, all are busy, and the threads that help to collect young garbage mostly spin while they wait for one. */
const FEW_CORES = 4;

export function tuneCollector(): void {
  if (availableParallelism() <= FEW_CORES) setFlagsFromString("--no-parallel-scavenge");
}
