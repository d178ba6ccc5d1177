// The program of a placing process. Its parent sends one job at a time, and answers its questions about that flight.
import { LRUCache } from "lru-cache";
import type { PlacingStep } from "#domain/flights/placement.js";
import type { Json } from "#domain/json.js";
import { messageOf } from "#infra/process/errors.js";
import { PendingRequests, sendToParent, serveParent } from "#infra/process/subprocess.js";
import { Localizer } from "./localizer.js";
import type { FromChild, Job, Question, ToChild } from "./messages.js";
import { useThreads } from "./vision/threads.js";

/** Over all flights. One that is dropped is read again from its memos when its turn comes. */
const MAX_PHOTOS_HELD = 15_000;

const flights = new LRUCache<string, Localizer>({
  max: 64,
  maxSize: MAX_PHOTOS_HELD,
  sizeCalculation: ({ photoCount }) => Math.min(photoCount + 1, MAX_PHOTOS_HELD),
});
const questions = new PendingRequests<unknown>();
const send = sendToParent<FromChild>;

function ask<Answer>(question: Question): Promise<Answer> {
  return questions.ask((id) => send({ kind: "ask", id, question })) as Promise<Answer>;
}

async function restore({ key, setup, steps }: Job): Promise<Localizer> {
  const localizer = new Localizer(setup, {
    key,
    photo: (frameId) => ask({ kind: "photo", frameId }),
    tile: (address) => ask({ kind: "tile", address }),
  });
  while (localizer.steps < steps) {
    const memos = await ask<Json[]>({ kind: "memos" });
    if (memos.length === 0) throw new Error(`The flight has ${steps} steps, but only ${localizer.steps} memos.`);
    for (const memo of memos.slice(0, steps - localizer.steps)) localizer.recall(memo);
  }
  return localizer;
}

async function run(job: Job): Promise<PlacingStep> {
  useThreads(job.threads);
  const held = flights.get(job.key);
  // A task that fails leaves its flight half changed, so the flight is held again only after success.
  flights.delete(job.key);
  const localizer = held?.steps === job.steps ? held : await restore(job);
  const step = await localizer.run(job.task, job.upcoming);
  flights.set(job.key, localizer);
  return step;
}

serveParent((message: ToChild) => {
  if (message.kind === "forget") flights.delete(message.key);
  else if (message.kind === "answer") {
    const asker = questions.take(message.id);
    if (message.error === undefined) asker?.resolve(message.value);
    else asker?.reject(new Error(message.error));
  } else {
    run(message).then(
      (step) => send({ kind: "done", step, residentBytes: process.memoryUsage.rss() }),
      (error) => send({ kind: "failed", error: messageOf(error) }),
    );
  }
});
