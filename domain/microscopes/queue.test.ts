import * as assert from "node:assert/strict";
import { START_MS, Story } from "#harness/given.js";
import {
  acknowledge,
  adopt,
  approve,
  cancel,
  cancelled,
  closed,
  connect,
  connected,
  delivered,
  enqueue,
  expired,
  given,
  HELD,
  HOUR,
  opened,
  queued,
  reject,
  reported,
  resend,
  SECOND,
} from "#harness/given-session.js";
import { tests } from "#harness/testing.js";
import { copyOf } from "./queue.js";
import { sessionAggregate } from "./session.js";

const test = tests();

test("sequence numbers count from 1 with no gaps, whatever became of earlier instructions", () => {
  given(opened({ max_open_instructions: 1 }))
    .when(enqueue("a"))
    .expect(queued("a", { sequenceNumber: 1 }))
    .when(enqueue("refused"))
    .expectRefusal("busy", /1 open instructions/)
    .given(cancel("a"))
    .when(enqueue("b"))
    .expect(queued("b", { sequenceNumber: 2 }));
});

test("a queue holds 10,000 open instructions, and takes another when one finishes", () => {
  const backlog = Array.from({ length: 10_000 }, (_, index) => enqueue(`waiting-${index}`));
  given(opened(), ...backlog)
    .when(enqueue("a"))
    .expectRefusal("busy", /10000 open instructions/)
    .given(cancel("waiting-0"))
    .when(enqueue("a"))
    .expect(queued("a", { sequenceNumber: 10_001 }));
});

test("a queued or held instruction can be cancelled, and is then never delivered", () => {
  given(opened(), queued("a"), queued("b", HELD))
    .when(cancel("a"), cancel("b"))
    .expect(cancelled("a"), cancelled("b"))
    .when(connect())
    .expect(connected());
});

test("an instruction that the agent has cannot be cancelled", () => {
  given(opened(), connected(), queued("a"), delivered("a"))
    .when(cancel("a"))
    .expectRefusal("conflict", /agent already has/);
});

test("a finished instruction cannot be cancelled, approved or rejected", () => {
  for (const command of [cancel("a"), approve("a"), reject("a")]) {
    given(opened(), queued("a", HELD), expired("a"))
      .when(command)
      .expectRefusal("conflict", /already finished/);
  }
});

test("a held instruction is delivered once it is approved", () => {
  given(opened(), connected())
    .when(enqueue("a", HELD))
    .expect(queued("a", HELD))
    .when(approve("a"))
    .expect({ type: "InstructionApproved", instructionId: "a" }, delivered("a"));
});

test("a held instruction holds up no other, and keeps its place in line", () => {
  given(opened(), connected(), queued("a", HELD))
    .when(enqueue("b"))
    .expect(queued("b"), delivered("b"))
    .given(enqueue("c"), approve("a"))
    .when(acknowledge("b", "processed"))
    .expect(reported("b", "processed"), delivered("a"));
});

test("a rejected instruction is finished without being delivered", () => {
  given(opened(), connected(), queued("a", HELD))
    .when(reject("a"))
    .expect({ type: "InstructionRejected", instructionId: "a", reason: "not wanted" })
    .when(approve("a"))
    .expectRefusal("conflict", /already finished/);
});

test("only a held instruction can be approved or rejected", () => {
  for (const command of [approve("a"), reject("a")]) {
    given(opened(), queued("a"))
      .when(command)
      .expectRefusal("conflict", /is queued, not awaiting approval/);
  }
});

test("resending makes a new instruction that names the old one", () => {
  given(opened(), connected(), queued("a"), delivered("a"), reported("a", "failed"))
    .when(resend("b", { resendOf: "a" }))
    .expect(queued("b", { resendOf: "a" }), delivered("b"));
});

test("an open instruction cannot be resent", () => {
  given(opened(), connected(), queued("a"), delivered("a"))
    .when(resend("b", { resendOf: "a" }))
    .expectRefusal("conflict", /a is still delivered/);
});

test("another producer's instruction is queued once, even if it comes again after it has finished or after the close", () => {
  given(opened())
    .when(adopt("a"))
    .expect(queued("a"))
    .when(adopt("a"))
    .expect()
    .given(cancelled("a"), closed())
    .when(adopt("a"))
    .expect()
    .when(adopt("b"))
    .expectRefusal("conflict", /is closed/);
});

test("another producer's instruction must name the session's agent, even as a repeat", () => {
  given(opened(), queued("a"))
    .when(adopt("a", "glacios"))
    .expectRefusal("forbidden", /^Session grid-7 does not belong to agent glacios\.$/);
});

test("another producer's instruction cannot take an id that another session has used", () => {
  const facts = new Map();
  new Story(sessionAggregate, "grid-6", facts).given({ ...opened(), sessionId: "grid-6" }, queued("a"));
  new Story(sessionAggregate, "grid-7", facts)
    .given(opened())
    .when(adopt("a"))
    .expectRefusal("conflict", /^Instruction a was already sent for session grid-6\.$/);
});

test("a copy for resending has the original's lifetime and metadata, and names the original", () => {
  const { lifetimeMs, metadata } = copyOf(queued("a", { metadata: { by: "hand" } }), START_MS + SECOND);
  assert.deepEqual([lifetimeMs, metadata], [HOUR - SECOND, { by: "hand", resend_of: "a" }]);
});

test.run();
