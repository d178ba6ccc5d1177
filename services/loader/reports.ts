import { MAX_REPORT_DETAIL, MAX_REPORTED_NAME, WORKING_STEPS } from "#domain/fleet/wire.js";
import { storable } from "#infra/input/text.js";
import { messageOf } from "#infra/process/errors.js";
import { ForeignAnswer, RequestError } from "../client/errors.js";
import type { Report } from "../fleet/routes/device-protocol-schemas.js";
import type { Progress, Warn } from "./events.js";
import type { Ledger } from "./ledger.js";
import type { LoaderSettings } from "./settings.js";

const MAX_UNSENT = 200;

/** Reports leave in order and hold up no work. An outcome is kept until it is delivered; a working step is not. */
export interface Reports {
  /** For an outcome this saves the ledger, so a change to the ledger and its report are stored as one. */
  add(progress: Progress): void;
  /** Rejects if an outcome is still undelivered. */
  flush(): Promise<void>;
}

function isOutcome({ step }: Report): boolean {
  return !WORKING_STEPS.some((working) => working === step);
}

export function openReports(
  ledger: Ledger,
  { devStage, architecture }: LoaderSettings,
  send: (report: Report) => Promise<void>,
  warn: Warn,
): Reports {
  let queue = [...ledger.state.unsent];
  let sending: Promise<void> = Promise.resolve();

  /** On a full disk the report must still go out. */
  function keep(): void {
    ledger.state.unsent = queue.filter(isOutcome);
    try {
      ledger.save();
    } catch (error) {
      warn(messageOf(error));
    }
  }

  async function drain(): Promise<void> {
    for (let report = queue[0]; report; report = queue[0]) {
      try {
        await send(report);
      } catch (error) {
        if (
          error instanceof ForeignAnswer ||
          !(error instanceof RequestError && [400, 404, 409, 413].includes(error.status ?? 0))
        ) {
          queue = queue.filter(isOutcome);
          if (queue.length > 0) throw error;
          return;
        }
        warn(`The server did not take a report on ${report.resource_name}: ${error.message}`);
      }
      queue = queue.filter((other) => other !== report);
      if (isOutcome(report)) keep();
    }
  }

  function flush(): Promise<void> {
    sending = sending.then(drain, drain);
    return sending;
  }

  return {
    flush,
    add({ resourceName, version, step, detail, bytes }) {
      const report: Report = {
        dev_stage: devStage,
        architecture,
        resource_name: storable(resourceName, MAX_REPORTED_NAME),
        version: storable(version, MAX_REPORTED_NAME),
        step,
        detail: detail && storable(detail, MAX_REPORT_DETAIL),
        bytes,
      };
      queue = [...queue, report].slice(-MAX_UNSENT);
      if (isOutcome(report)) keep();
      flush().catch(() => {});
    },
  };
}
