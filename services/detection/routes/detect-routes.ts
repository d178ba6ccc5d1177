import { Refusal } from "#domain/decision.js";
import { colorOf } from "#domain/detection/classes.js";
import { DEFAULT_CONFIG } from "#domain/detection/config.js";
import type { Detection } from "#domain/detection/detections.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import type { App, RequestContext } from "../../gateway/context.js";
import { describe, promising } from "../../gateway/http/contract.js";
import { problemResponse } from "../../gateway/http/problems.js";
import { ModelFailure } from "../inference/process.js";
import { NO_MODEL } from "../inference/runner.js";
import { detectFormat } from "../media/formats.js";
import { withoutPaths } from "../model/keeper.js";
import { CONFIG, DETECTION, MODEL_VIEW } from "./examples.js";
import { area, type RouteKit } from "./route-kit.js";
import { FILE_AND_CONFIG, FILE_EXAMPLE, type Upload, withUpload } from "./upload.js";

const REFUSALS = {
  422: "The model failed on this image.",
  429: "The queue is full, or the key has made too many requests.",
  503: "No model is loaded.",
};

export function addDetectRoutes(app: App, { runner, blobs, settings, counts, availability }: RouteKit): void {
  let queued = 0;

  async function detect({ name, staged, config }: Upload, c: RequestContext): Promise<Detection[]> {
    if ((await detectFormat(staged.path, name)).kind === "video") {
      throw new Refusal("invalid", `${name} is a video. Send it to POST /media, and then start a job on it.`);
    }
    if (!runner.serving) throw new Refusal("unavailable", availability().errorMessage ?? NO_MODEL);
    if (queued >= settings.queueLength) {
      counts.requests.inc({ outcome: "busy" });
      throw new Refusal("busy", `${queued} images already wait for the model, which is the most. Try again shortly.`);
    }
    const left = new AbortController();
    const leave = (): void => left.abort(new Refusal("invalid", "The client has left."));
    const endTimer = counts.requestSeconds.startTimer();
    c.env.outgoing.once("close", leave);
    if (c.env.outgoing.destroyed) leave();
    queued += 1;
    try {
      const { detections } = await runner.detect({ image: staged.path, name, config }, left.signal);
      endTimer();
      counts.requests.inc({ outcome: "answered" });
      return detections;
    } finally {
      queued -= 1;
      c.env.outgoing.off("close", leave);
    }
  }

  app.post(
    "/detect",
    describe({
      area,
      summary: "Find objects in an image",
      details:
        "As multipart/form-data: a part `file`, and if need be a part `config` with JSON. A small image may come as " +
        "JSON instead. Boxes run from 0 to 1 across the upright image, best first. Nothing is stored.",
      request: { file: FILE_EXAMPLE, config: CONFIG },
      answer: [DETECTION],
      refusals: REFUSALS,
    }),
    allow("operator"),
    promising(FILE_AND_CONFIG, async (c: RequestContext) => {
      const rules = { blobs, maxBytes: settings.maxImageBytes, takesConfig: true };
      try {
        return c.json(await withUpload(c, rules, (upload) => detect(upload, c)));
      } catch (error) {
        if (!(error instanceof ModelFailure)) throw error;
        counts.requests.inc({ outcome: "failed" });
        return problemResponse(422, withoutPaths(error.message));
      }
    }),
  );

  app.get(
    "/detect/model",
    describe({
      area,
      summary: "Show the model that this gateway runs",
      details: "`model` is null while there is none. `defaults` is what a `config` starts from.",
      answer: MODEL_VIEW,
    }),
    allow(...READERS),
    (c) => {
      const { aiAvailability, errorMessage = null } = availability();
      const { serving } = runner;
      const { description = null, layout, engine, inputWidth, inputHeight, classes = [] } = serving?.model ?? {};
      const shown = classes.map((one) => ({ ...one, color: colorOf(one), maxSizeM: one.maxSizeM ?? null }));
      const model = serving && {
        name: serving.name,
        description,
        layout,
        engine,
        inputWidth,
        inputHeight,
        classes: shown,
      };
      return c.json({ aiAvailability, errorMessage, model: model ?? null, defaults: DEFAULT_CONFIG });
    },
  );
}
