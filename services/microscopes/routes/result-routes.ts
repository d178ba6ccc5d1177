import type { Result } from "#domain/microscopes/steering/events.js";
import { derivedId, type Origin } from "#infra/event-log/entities/command.js";
import { MAX_BATCH_ITEMS } from "#infra/input/limits.js";
import { storable } from "#infra/input/text.js";
import { formatTime } from "#infra/input/time.js";
import { pageOf } from "#projections/rows.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { readBody } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import { createMessageReader } from "../readers/messages.js";
import type { MicroscopeServices } from "../services.js";
import { RESULTS_API } from "./results-api.js";

const MAX_WARNINGS = 10;

export function resultRoutes({ sessions, results, limits }: MicroscopeServices): Routes {
  const readMessage = createMessageReader(limits);

  async function publish(type: string, uuid: string, fields: object, origin: Origin): Promise<{ published: true }> {
    const message = { ...fields, event_type: type, micrograph_uuid: uuid };
    await results.take([readMessage(message, { at: [], fallbackId: origin.requestId })], origin);
    return { published: true };
  }

  async function note(type: string, uuid: string, fields: object, origin: Origin): Promise<{ published: true }> {
    const message = { ...fields, event_type: type, micrograph_uuid: uuid };
    const result: Result = { kind: "note", messageId: origin.requestId, about: { kind: "micrograph", uuid } };
    await results.take([{ result, message, sizeBytes: Buffer.byteLength(JSON.stringify(message)) }], origin);
    return { published: true };
  }

  return routes(RESULTS_API, {
    "POST /results"({ query, body, c }) {
      const origin = originOf(c);
      const messages = (Array.isArray(body) ? body : [body]).map((message, index) =>
        readMessage(message, {
          at: Array.isArray(body) ? [index] : [],
          fallbackId: derivedId(origin.requestId, String(index)),
          sessionId: query.session_id,
        }),
      );
      return results.take(messages, origin);
    },

    async "POST /results/file"({ query: { session_id, name, frames }, c }) {
      const [bytes, { sessionId }] = [
        await readBody(c.env.incoming, limits.batchBytes),
        await sessions.get(session_id),
      ];
      const { readResults } = await import("../readers/results-file.js");
      const answer = { accepted: 0, duplicates: 0, parked: 0, warnings: [] as string[] };
      const warn = (text: string): unknown =>
        answer.warnings.length < MAX_WARNINGS && answer.warnings.push(storable(text, 500));
      const messages = readResults(bytes, name, { limits, sessionId, frames, warn });
      if (messages.some((one) => one.sessionId !== sessionId))
        warn("Some messages go to the session that the file names.");
      for (let start = 0; start < messages.length; start += MAX_BATCH_ITEMS) {
        // A repeat is known by its messages' ids.
        const origin = { ...originOf(c), fingerprint: undefined };
        const tally = await results.take(messages.slice(start, start + MAX_BATCH_ITEMS), origin);
        for (const outcome of ["accepted", "duplicates", "parked"] as const) answer[outcome] += tally[outcome];
      }
      return answer;
    },

    "POST /micrographs/:uuid/motion_correction/completed": ({ params, body, c }) =>
      publish("motion_correction.completed", params.uuid, body, originOf(c)),

    "POST /micrographs/:uuid/ctf_estimation/completed": ({ params, body, c }) =>
      publish("ctf.completed", params.uuid, { ...body, ctf_max_resolution_estimate: body.ctf_max_res }, originOf(c)),

    "POST /micrographs/:uuid/motion_correction/registered": ({ params, body, c }) =>
      note("motion_correction.registered", params.uuid, body, originOf(c)),

    "POST /micrographs/:uuid/ctf_estimation/registered": ({ params, body, c }) =>
      note("ctf.registered", params.uuid, body, originOf(c)),

    async "GET /results/parked"({ query: { after = 0, limit } }) {
      const waiting = [...(await results.parking()).waiting.values()].filter(({ number }) => number > after);
      const page = pageOf(
        waiting,
        limit,
        ({ number }) => number,
        ({ sizeBytes }) => sizeBytes,
      );
      const items = page.items.map(({ parkedId, result, sessionId, parkedAtMs, message }) => ({
        parked_id: parkedId,
        message_id: result.messageId,
        session_id: sessionId ?? null,
        parked_at: formatTime(parkedAtMs),
        message,
      }));
      return { items, next: page.next };
    },

    async "POST /results/parked/discard"({ body: { session_id: sessionId, parked_before: before }, c }) {
      const parkedBeforeMs = before === undefined ? undefined : Date.parse(before);
      return { discarded: await results.discardAll({ sessionId, parkedBeforeMs }, originOf(c)) };
    },

    "DELETE /results/parked/:parked_id": ({ params, c }) => results.discard(params.parked_id, originOf(c)),
  });
}
