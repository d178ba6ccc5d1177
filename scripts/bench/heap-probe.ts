// Loaded into a server with `--import`. On SIGUSR2 it collects the garbage, and prints how many bytes are still in use.
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

setFlagsFromString("--expose-gc");
const collect: () => void = runInNewContext("gc");

process.on("SIGUSR2", () => {
  // Buffers are freed after the collection that finds them, and a second one waits for that.
  collect();
  collect();
  const { heapUsed, external } = process.memoryUsage();
  console.log(`in use ${heapUsed + external}`);
});
