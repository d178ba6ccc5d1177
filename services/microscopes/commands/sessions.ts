import { type Decision, Refusal, throwIfRefused } from "#domain/decision.js";
import { agentAggregate, assign } from "#domain/microscopes/assignment.js";
import type { SessionEvent, SessionStatus } from "#domain/microscopes/events.js";
import {
  changePolicy,
  close,
  finishOpening,
  type Opening,
  pause,
  refuseOtherAgent,
  resume,
} from "#domain/microscopes/lifecycle.js";
import { openingPolicy, type Policy } from "#domain/microscopes/policy.js";
import { sessionAggregate } from "#domain/microscopes/session.js";
import { isOpenFor, type Session } from "#domain/microscopes/state.js";
import { type Command, derivedId, type Origin, systemOrigin } from "#infra/event-log/entities/command.js";
import { type Entities, FRESH } from "#infra/event-log/entities/entities.js";
import { formatTime } from "#infra/input/time.js";
import { heldAcquisitionsOf, joinSession } from "./joining.js";

export type SessionState = Pick<Session, "sessionId" | "agentId" | "dialect" | "policy"> & { status: SessionStatus };

export interface Sessions {
  /** `policy` is what the caller named. */
  open(
    opening: Omit<Opening, "sessionId" | "policy"> & { sessionId?: string; policy?: Partial<Policy> },
    origin: Origin,
  ): Promise<Opening & { createdAt: string }>;
  pause(sessionId: string, origin: Origin): Promise<SessionState>;
  resume(sessionId: string, origin: Origin): Promise<SessionState>;
  close(sessionId: string, origin: Origin): Promise<SessionState>;
  changePolicy(sessionId: string, wanted: Partial<Policy>, origin: Origin): Promise<SessionState>;
  /** Runs any command on a session that exists. */
  execute<Answer>(sessionId: string, origin: Origin, command: Command<Session, SessionEvent, Answer>): Promise<Answer>;
  /** The live state, as `Entities.read` gives it. */
  find(sessionId: string, suffices?: (session: Session) => boolean): Promise<Session | undefined>;
  /** Like `find`, but refuses if there is none. */
  get(sessionId: string, suffices?: (session: Session) => boolean): Promise<Session>;
  /** Like `get`, but refuses another agent's session too. */
  ownedBy(agentId: string, sessionId: string, suffices?: (session: Session) => boolean): Promise<Session>;
  activeSessionOf(agentId: string): Promise<string | undefined>;
}

export function noSuchSession(sessionId: string): Refusal {
  return new Refusal("not_found", `There is no session ${sessionId}.`);
}

export function createSessions(entities: Entities, defaultPolicy: Partial<Policy> = {}): Sessions {
  const execute: Sessions["execute"] = (sessionId, origin, command) =>
    entities.execute(sessionAggregate, sessionId, origin, {
      ...command,
      decide(session, moment) {
        if (session.status === "absent") throw noSuchSession(sessionId);
        return command.decide(session, moment);
      },
    });

  const find: Sessions["find"] = async (sessionId, suffices = () => true) => {
    const session = await entities.read(sessionAggregate, sessionId, (one) => one.status !== "absent" && suffices(one));
    return session.status === "absent" ? undefined : session;
  };

  const get: Sessions["get"] = async (sessionId, suffices) => {
    const session = await find(sessionId, suffices);
    if (!session) throw noSuchSession(sessionId);
    return session;
  };

  const change = (
    sessionId: string,
    origin: Origin,
    decide: (session: Session) => Decision<SessionEvent>,
  ): Promise<SessionState> =>
    execute(sessionId, origin, {
      decide,
      // `execute` refuses an absent session.
      answer: ({ agentId, status, dialect, policy }) => ({
        sessionId,
        agentId,
        status: status as SessionStatus,
        dialect,
        policy,
      }),
    });

  /** Opens a session that is assigned to its agent, after joining the acquisitions that waited for it. */
  async function openAssigned(opening: Opening, origin: Origin): Promise<void> {
    const { sessionId, agentId, acquisitionUuid } = opening;
    const uuids = [
      ...(await heldAcquisitionsOf(entities, agentId)),
      ...(acquisitionUuid === undefined ? [] : [acquisitionUuid]),
    ];
    if (uuids.length > 0 && !(await find(sessionId)))
      for (const uuid of uuids) await joinSession(entities, { acquisitionUuid: uuid, sessionId, agentId }, origin);
    await entities.execute(sessionAggregate, sessionId, origin, {
      decide: (session) => finishOpening(session, opening),
      answer() {},
    });
  }

  async function latestSessionOf(agentId: string): Promise<{ sessionId?: string; isActive: boolean }> {
    const { latest } = await entities.read(agentAggregate, agentId, FRESH);
    if (!latest) return { isActive: false };
    if (!(await find(latest.sessionId))) await openAssigned(latest, systemOrigin("sessions"));
    const session = await find(latest.sessionId, FRESH);
    return { sessionId: latest.sessionId, isActive: isOpenFor(session, agentId) };
  }

  return {
    execute,
    find,
    get,
    async ownedBy(agentId, sessionId, suffices) {
      const session = await get(sessionId, suffices);
      if (session.agentId !== agentId) throwIfRefused(refuseOtherAgent(session, agentId));
      return session;
    },
    pause: (sessionId, origin) => change(sessionId, origin, pause),
    resume: (sessionId, origin) => change(sessionId, origin, resume),
    close: (sessionId, origin) => change(sessionId, origin, close),
    changePolicy: (sessionId, wanted, origin) => change(sessionId, origin, (session) => changePolicy(session, wanted)),

    async open(request, origin) {
      const sessionId = request.sessionId ?? derivedId(origin.requestId, "session");
      const opening = { ...request, sessionId, ...openingPolicy({ ...defaultPolicy, ...request.policy }) };
      const latest = await latestSessionOf(opening.agentId);
      const isIdTaken = (await find(opening.sessionId)) !== undefined;
      const finishedSessionId = latest.isActive ? undefined : latest.sessionId;
      const createdAt = await entities.execute(
        agentAggregate,
        opening.agentId,
        { ...origin, part: "assign" },
        {
          decide: (agent) => assign(agent, { opening, finishedSessionId, isIdTaken }),
          answer: () => formatTime(Date.now()),
        },
      );
      await openAssigned(opening, origin);
      return { ...opening, createdAt };
    },

    async activeSessionOf(agentId) {
      const { sessionId, isActive } = await latestSessionOf(agentId);
      return isActive ? sessionId : undefined;
    },
  };
}
