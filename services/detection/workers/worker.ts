import type { HasJob } from "#domain/detection/job.js";
import { driveEntities } from "#infra/event-log/entities/entity-drivers.js";
import type { Broker } from "#infra/event-log/nats/broker.js";
import { answerPeers, askPeer } from "#infra/event-log/nats/peers.js";
import { createWorkQueue, type WorkQueue } from "#infra/process/work-queue.js";
import type { Worker } from "#infra/process/worker.js";
import { createSweeper } from "../../blobs/sweeper.js";
import { JobDriver } from "./driver.js";
import { flightSubject } from "./flight-subject.js";
import { mediaSubject } from "./media-subject.js";
import type { JobSources, Subject } from "./subject.js";

/** Of each length, in one process. With two, one is decoded or stored while the model runs on the other. */
const JOBS_AT_ONCE = 2;
const ADDRESS = "detectors";

/** Whether any process of the installation would take up a job now. */
export async function isAnyDetectorReady(broker: Broker): Promise<boolean> {
  return (await askPeer(broker, ADDRESS, "has a model?")) === true;
}

export async function startJobs(sources: JobSources): Promise<Worker> {
  const { store, logger, runner } = sources;
  const sweeper = createSweeper(sources);
  const queue = (): WorkQueue => createWorkQueue({ atOnce: JOBS_AT_ONCE });
  const shared = { ...sources, sweeper, queues: { short: queue(), long: queue() } };
  const bucket = await store.derivedBucket("detector");
  const drive = <State extends HasJob>(subject: Subject<State>): Worker =>
    driveEntities(
      { store, bucket, logger, aggregate: subject.aggregate, what: `${subject.aggregate.kind} jobs` },
      (id, stopped, changed) => new JobDriver(shared, subject, id, stopped, changed),
    );
  const workers = [drive(mediaSubject(sources, sweeper)), drive(flightSubject(sources))];
  // Only a detector with a model listens, since the asker hears just the first answer.
  let stopAnswering: (() => void) | undefined;
  const advertise = (isReady: boolean): void => {
    stopAnswering?.();
    stopAnswering = isReady ? answerPeers(store.broker, ADDRESS, () => true) : undefined;
  };
  runner.onSwap = () => advertise(runner.serving !== undefined);
  runner.onSwap();
  return {
    async stop() {
      runner.onSwap = undefined;
      advertise(false);
      await Promise.all(workers.map((worker) => worker.stop()));
      await sweeper.stop();
    },
  };
}
