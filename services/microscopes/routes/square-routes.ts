import { type SquareCommand, skipSquare, takeSkipBack } from "#domain/microscopes/steering/by-hand.js";
import { derivedId, type Origin } from "#infra/event-log/entities/command.js";
import { check, looseIdSchema } from "#infra/input/schema.js";
import { readYield } from "#projections/microscopes/yield.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import type { MicroscopeServices } from "../services.js";
import { readSession } from "./session-reading.js";
import { SQUARES_API } from "./squares-api.js";

interface Call {
  params: { session_id: string; gridsquare_id: string };
  body: { reason?: string; grid_id?: string };
}

export function squareRoutes({ sessions, read, limits }: MicroscopeServices): Routes {
  const SquareId = looseIdSchema(limits);

  function choose(decide: typeof skipSquare, { params, body }: Call, origin: Origin) {
    const command: SquareCommand = {
      gridsquareId: check(SquareId, params.gridsquare_id, ["gridsquare_id"]),
      gridId: body.grid_id,
      reason: body.reason || undefined,
      instructionId: derivedId(origin.requestId, "instruction"),
    };
    return sessions.execute(params.session_id, origin, {
      decide: (session, { nowMs }) => decide(session, command, nowMs),
      answer: (_, events) => ({
        gridsquare_id: command.gridsquareId,
        instruction_id: events.some(({ type }) => type === "InstructionQueued") ? command.instructionId : null,
      }),
    });
  }

  return routes(SQUARES_API, {
    "POST /sessions/:session_id/gridsquares/:gridsquare_id/skip": (call) => choose(skipSquare, call, originOf(call.c)),
    "POST /sessions/:session_id/gridsquares/:gridsquare_id/unskip": (call) =>
      choose(takeSkipBack, call, originOf(call.c)),

    "GET /sessions/:session_id/yield": ({ params, query }) =>
      readSession({ read }, params.session_id, query.as_of, readYield),
  });
}
