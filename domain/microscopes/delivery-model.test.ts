import * as assert from "node:assert/strict";
import fc from "fast-check";
import { DeliveryModel } from "#harness/delivery-model.js";
import { later, START_MS } from "#harness/given.js";
import * as say from "#harness/given-session.js";
import { SEED, tests } from "#harness/testing.js";

const test = tests();

const whole = (min, max) => fc.integer({ min, max });
const rarely = fc.constantFrom(false, false, false, true);
const step = (weight, kind, fields = {}) => ({ weight, arbitrary: fc.record({ kind: fc.constant(kind), ...fields }) });
/** How far back from the newest. */
const back = whole(0, 5);

const policies = fc.record({
  at_most_once: fc.boolean(),
  ack_timeout_seconds: whole(1, 3),
  max_attempts: whole(1, 4),
  outcome_timeout_seconds: whole(2, 12),
  idle_timeout_seconds: whole(10, 60),
  max_open_instructions: whole(2, 8),
});

const steps = fc.oneof(
  step(30, "enqueue", { priority: fc.constantFrom("high", "normal", "low"), seconds: whole(1, 40), isHeld: rarely }),
  step(14, "connect", { dropsDuplicates: fc.boolean(), cursor: fc.constantFrom("none", "none", "old", "current") }),
  step(6, "disconnect", { back: whole(0, 1) }),
  step(28, "acknowledge", {
    back: fc.option(back, { freq: 2 }),
    status: fc.constantFrom("received", "received", "processed", "failed", "declined"),
    dropsDuplicates: rarely,
  }),
  step(5, "cancel", { back }),
  step(8, "review", { back, isApproved: fc.boolean() }),
  step(2, "become", { status: fc.constant("paused") }),
  step(5, "become", { status: fc.constant("active") }),
  step(1, "become", { status: fc.constant("closed") }),
  step(20, "wait", { seconds: whole(1, 8), isDispatcherLate: rarely }),
);

/** Gives one step to the model, and returns its answer with the command that says the same to the session. */
function translate(step, model, connectionIds, elapsedMs) {
  const target = step.back === null ? model.inFlight : model.instructions.at(-1 - step.back);
  const id = target?.id ?? "unknown";
  switch (step.kind) {
    case "enqueue": {
      const { priority, seconds, isHeld } = step;
      const newId = `i${model.instructions.length + 1}`;
      const fields = { priority, ...say.expiringAt(elapsedMs + seconds * 1000), ...(isHeld && say.HELD) };
      return [model.enqueue(newId, priority, seconds, isHeld), say.enqueue(newId, fields)];
    }
    case "connect": {
      const { dropsDuplicates } = step;
      const connectionId = `c${connectionIds.length + 1}`;
      connectionIds.push(connectionId);
      const shown = { old: "", current: model.sent.at(-1)?.split(" ")[0] ?? "" }[step.cursor];
      const cursor = shown === undefined ? undefined : { instructionId: shown || undefined };
      return [
        model.connect({ id: connectionId, isFieldcastAgent: dropsDuplicates, cursor: shown }),
        say.connect(connectionId, { dropsDuplicates, cursor }),
      ];
    }
    case "disconnect": {
      const connectionId = connectionIds.at(-1 - step.back) ?? "unknown";
      return [model.disconnect(connectionId), say.disconnect(connectionId)];
    }
    case "acknowledge": {
      const { status, dropsDuplicates } = step;
      return [model.acknowledge(id, status, dropsDuplicates), say.acknowledge(id, status, { dropsDuplicates })];
    }
    case "cancel":
      return [model.cancel(id), say.cancel(id)];
    case "review":
      return [model.review(id, step.isApproved), step.isApproved ? say.approve(id) : say.reject(id)];
    case "become":
      return [model.become(step.status), { active: say.resume, paused: say.pause, closed: say.close }[step.status]()];
  }
}

const ACKNOWLEDGED = {
  InstructionReceived: "received",
  InstructionProcessed: "processed",
  InstructionFailed: "failed",
  InstructionDeclined: "declined",
};
const STATUSES = {
  ...ACKNOWLEDGED,
  InstructionApproved: "queued",
  InstructionDelivered: "delivered",
  InstructionRejected: "cancelled",
  InstructionCancelled: "cancelled",
  InstructionExpired: "expired",
};

/** Compares what a reader of the log would conclude with what the model says. */
function assertAgreement({ history, state }, model) {
  const statuses = new Map();
  const sent = [];
  const recorded = [];
  for (const { event } of history) {
    const { type, instructionId: id } = event;
    if (type === "InstructionQueued") {
      statuses.set(id, event.awaitsApproval ? "awaiting_approval" : "queued");
      assert.equal(event.sequenceNumber, statuses.size);
    }
    if (type === "InstructionAbandoned") statuses.set(id, `failed: ${event.reason}`);
    if (STATUSES[type]) statuses.set(id, STATUSES[type]);
    if (type === "InstructionDelivered") sent.push(`${id} attempt ${event.attempt} on ${event.connectionId}`);
    if (ACKNOWLEDGED[type] || type === "AcknowledgementNoted")
      recorded.push(`${id} ${ACKNOWLEDGED[type] ?? event.status}`);
  }
  assert.deepEqual(sent, model.sent);
  assert.deepEqual(recorded, model.recorded);
  assert.deepEqual(
    [...statuses.values()],
    model.instructions.map(({ status }) => status),
  );
  assert.deepEqual(
    [state.status, state.connection?.connectionId, state.inFlight?.instructionId],
    [model.status, model.connection?.id, model.inFlight?.id],
  );
}

function assertDeadlineIsExact({ state }) {
  const deadlineMs = say.nextDeadlineMs(state);
  assert.deepEqual(say.passTimeAt(state, Math.min(deadlineMs - 1, Number.MAX_SAFE_INTEGER)), { events: [] });
  if (deadlineMs < Infinity) assert.notDeepEqual(say.passTimeAt(state, deadlineMs), { events: [] });
}

/** Acts as the dispatcher does: only when a deadline is due. */
function wait(story, model, { seconds, isDispatcherLate }) {
  for (let second = 0; second < seconds; second++) {
    story.given(later(1000));
    model.tick();
    if (isDispatcherLate) continue;
    // A late dispatcher may find expiries, an overdue answer and idleness, and then the closed session's timeout.
    for (let round = 1; say.nextDeadlineMs(story.state) <= story.nowMs; round++) {
      assert.ok(round <= 4, "The deadline stays due.");
      story.given(say.passTime());
    }
    model.lookAtClock();
    model.lookAtClock();
  }
}

function play(policy, steps, afterEach) {
  const story = say.given(say.opened(policy));
  const model = new DeliveryModel(policy);
  const connectionIds = [];
  for (const step of steps) {
    if (step.kind === "wait") wait(story, model, step);
    else {
      const [answer, command] = translate(step, model, connectionIds, story.nowMs - START_MS);
      assert.equal(story.when(command).refusal?.kind ?? "ok", answer);
    }
    afterEach?.(story, model);
  }
  return { story, model };
}

function forAllSessions(numRuns, check) {
  const histories = fc.array(steps, { maxLength: 80, size: "max" });
  fc.assert(fc.property(policies, histories, fc.nat(), check), { seed: SEED, numRuns });
}

test("a session answers, sends and records as the model of the delivery rules does", () => {
  const reached = new Set();
  forAllSessions(1000, (policy, steps) => {
    const { story, model } = play(policy, steps, assertAgreement);
    for (const { status } of model.instructions) reached.add(status);
    for (const { event } of story.history) reached.add(event.late ? "late" : (event.reason ?? event.type));
  });
  const rare = [
    "failed: no_outcome",
    "failed: no_acknowledgement",
    "failed: delivery_unknown",
    "expired",
    "late",
    "idle",
    "superseded",
    "session_closed",
    "AcknowledgementNoted",
    "InstructionApproved",
  ];
  assert.deepEqual(
    rare.filter((one) => !reached.has(one)),
    [],
    "The random sessions no longer reach every rule.",
  );
});

test("time has something to do at the next deadline, and nothing a millisecond before", () => {
  forAllSessions(300, (policy, steps) => void play(policy, steps, assertDeadlineIsExact));
});

test("replaying the events gives the same state, from scratch or from a snapshot", () => {
  forAllSessions(200, (policy, steps, pick) => {
    const { story } = play(policy, steps);
    assert.deepEqual(story.replayed(), story.state);
    assert.deepEqual(story.replayed(pick % story.history.length), story.state);
  });
});

test("a session that is left alone finishes every instruction and then has no deadline", () => {
  forAllSessions(200, (policy, steps) => {
    const { story, model } = play(policy, steps);
    story.given(say.disconnect(model.connection?.id));
    for (let round = 1; say.nextDeadlineMs(story.state) < Infinity; round++) {
      assert.ok(round < 50, "The deadlines do not end.");
      story.given(later(Math.max(0, say.nextDeadlineMs(story.state) - story.nowMs)), say.passTime());
    }
    assert.deepEqual([story.state.status, story.state.open.size], ["closed", 0]);
  });
});

test.run();
