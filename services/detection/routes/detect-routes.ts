import { Refusal } from "#domain/decision.js";
import { colorOf } from "#domain/detection/classes.js";
import { DEFAULT_CONFIG } from "#domain/detection/config.js";
import type { Detection } from "#domain/detection/detections.js";
import { routes } from "../../gateway/api/handlers.js";
import type { RequestContext, Routes } from "../../gateway/context.js";
import { problemResponse } from "../../gateway/http/problems.js";
import { ModelFailure } from "../inference/process.js";
import { NO_MODEL } from "../inference/runner.js";
import { detectFormat } from "../media/formats.js";
import { withoutPaths } from "../model/keeper.js";
import { DETECT_API } from "./detect-api.js";
import type { RouteServices } from "./services.js";
import { type Upload, withUpload } from "./upload.js";

export function detectRoutes({ runner, blobs, settings, counts, availability }: RouteServices): Routes {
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
    const closed = new AbortController();
    const onClose = (): void => closed.abort(new Refusal("invalid", "The client has left."));
    const endTimer = counts.requestSeconds.startTimer();
    c.env.outgoing.once("close", onClose);
    if (c.env.outgoing.destroyed) onClose();
    queued += 1;
    try {
      const { detections } = await runner.detect({ image: staged.path, name, config }, closed.signal);
      endTimer();
      counts.requests.inc({ outcome: "answered" });
      return detections;
    } finally {
      queued -= 1;
      c.env.outgoing.off("close", onClose);
    }
  }

  return routes(DETECT_API, {
    async "POST /detect"({ c }) {
      const rules = { blobs, maxBytes: settings.maxImageBytes, takesConfig: true };
      try {
        return await withUpload(c, rules, (upload) => detect(upload, c));
      } catch (error) {
        if (!(error instanceof ModelFailure)) throw error;
        counts.requests.inc({ outcome: "failed" });
        return problemResponse(422, withoutPaths(error.message));
      }
    },

    "GET /detect/model"() {
      const { aiAvailability, errorMessage = null } = availability();
      if (!runner.serving) return { aiAvailability, errorMessage, model: null, defaults: DEFAULT_CONFIG };
      const { name, model: loaded } = runner.serving;
      const { description = null, layout, engine, inputWidth, inputHeight } = loaded;
      const classes = loaded.classes.map((one) => ({ ...one, color: colorOf(one), maxSizeM: one.maxSizeM ?? null }));
      const model = { name, description, layout, engine, inputWidth, inputHeight, classes };
      return { aiAvailability, errorMessage, model, defaults: DEFAULT_CONFIG };
    },
  });
}
