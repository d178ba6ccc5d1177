// The program of a detector process. It loads one model, and keeps it until it ends.
import { Refusal } from "#domain/decision.js";
import { messageOf } from "#infra/process/errors.js";
import { sendToParent, serveParent } from "#infra/process/subprocess.js";
import { createFinder, type Find } from "./finder.js";
import type { FromChild, Loading, Task, ToChild } from "./messages.js";
import { openNetwork } from "./network.js";

let find: Find | undefined;
const wanted = new Set<number>();
const send = sendToParent<FromChild>;

async function load(loading: Loading): Promise<FromChild> {
  try {
    const network = await openNetwork(loading, send);
    find = createFinder(network, loading);
    return { kind: "loaded", model: network.model };
  } catch (error) {
    return { kind: "unloadable", reason: messageOf(error) };
  }
}

async function detect(id: number, task: Task): Promise<FromChild> {
  wanted.add(id);
  try {
    if (!find) throw new Error("No model is loaded.");
    const findings = await find(task, () => {
      if (!wanted.has(id)) throw new Error("Nobody waits for it any more.");
      void send({ kind: "busy" });
    });
    return { kind: "found", id, findings };
  } catch (error) {
    return { kind: "failed", id, reason: messageOf(error), refusal: error instanceof Refusal ? error.kind : undefined };
  } finally {
    wanted.delete(id);
  }
}

serveParent((message: ToChild) => {
  if (message.kind === "drop") wanted.delete(message.id);
  else void (message.kind === "load" ? load(message) : detect(message.id, message)).then(send);
});
