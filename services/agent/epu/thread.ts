// The watcher's thread. Any message asks it to stop.
import { parentPort, workerData } from "node:worker_threads";
import { followFolder } from "./follow.js";

const stopping = new AbortController();
parentPort?.once("message", () => stopping.abort());
await followFolder({ ...workerData, onEvent: (event) => parentPort?.postMessage(event) }, stopping.signal);
