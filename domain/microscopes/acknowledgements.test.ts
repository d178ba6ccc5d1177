import { Story } from "#harness/given.js";
import {
  abandoned,
  acknowledge,
  cancel,
  close,
  connected,
  delivered,
  disconnect,
  disconnected,
  expired,
  FIELDCAST_AGENT,
  given,
  HELD,
  noted,
  opened,
  queued,
  received,
  reject,
  reported,
  SESSION_ID,
} from "#harness/given-session.js";
import { tests } from "#harness/testing.js";
import { sessionAggregate } from "./session.js";

const test = tests();

const OUTCOMES = ["processed", "failed", "declined"];
const LATE = { late: true };
const inFlight = (agent = {}) => given(opened(), connected("first", agent), queued("a"), delivered("a"));

for (const outcome of OUTCOMES) {
  test(`the outcome ${outcome} releases the next instruction in the same commit`, () => {
    inFlight().given(queued("b")).when(acknowledge("a", outcome)).expect(reported("a", outcome), delivered("b"));
  });
}

test("whatever else the agent said is kept", () => {
  const report = { error_message: "The stage is stuck.", stage: { x: 1 } };
  inFlight()
    .when(acknowledge("a", "failed", { report }))
    .expect({ ...reported("a", "failed"), report });
});

test("received from a Fieldcast agent holds the queue until the outcome", () => {
  inFlight(FIELDCAST_AGENT)
    .given(queued("b"))
    .when(acknowledge("a", "received"))
    .expect(received("a"))
    .when(acknowledge("a", "processed"))
    .expect(reported("a", "processed"), delivered("b"));
});

test("Fieldcast-Agent counts from the acknowledgement itself, or from a connection that has dropped", () => {
  inFlight()
    .when(acknowledge("a", "received", FIELDCAST_AGENT))
    .expect(received("a"));
  inFlight(FIELDCAST_AGENT).given(disconnected()).when(acknowledge("a", "received")).expect(received("a"));
});

test("received from any other agent completes the instruction, and its outcome is still taken", () => {
  inFlight()
    .given(queued("b"))
    .when(acknowledge("a", "received"))
    .expect(received("a", { completes: true }), delivered("b"))
    .when(acknowledge("a", "failed"))
    .expect(reported("a", "failed", LATE));
});

test("a repeated acknowledgement changes nothing", () => {
  for (const agent of [{}, FIELDCAST_AGENT]) {
    for (const status of ["received", ...OUTCOMES]) {
      inFlight(agent).given(acknowledge("a", status)).when(acknowledge("a", status)).expect();
    }
  }
});

test("a repeat of received changes nothing after the server has given up on the outcome", () => {
  inFlight(FIELDCAST_AGENT)
    .given(received("a"), abandoned("a", "no_outcome"))
    .when(acknowledge("a", "received"))
    .expect();
});

test("acknowledgements that share a commit are judged as if they came one by one", () => {
  inFlight()
    .when(...["processed", "processed", "failed", "failed"].map((status) => acknowledge("a", status)))
    .expect(reported("a", "processed"), noted("a", "failed"));
});

test("an acknowledgement needs no open stream, nor an open session", () => {
  for (const step of [disconnect(), close()]) {
    inFlight().given(step).when(acknowledge("a", "processed")).expect(reported("a", "processed"));
  }
});

test("the first outcome is final, and a different one is only recorded, once", () => {
  inFlight()
    .given(reported("a", "processed"))
    .when(acknowledge("a", "failed"))
    .expect(noted("a", "failed"))
    .when(acknowledge("a", "failed"))
    .expect();
});

test("received that was overtaken by its outcome changes nothing", () => {
  inFlight().given(reported("a", "processed")).when(acknowledge("a", "received")).expect();
});

test("a late outcome replaces what the server declared, and is then final", () => {
  const endings = ["no_acknowledgement", "no_outcome", "delivery_unknown"].map((reason) => abandoned("a", reason));
  for (const ending of [...endings, expired("a", 1)]) {
    inFlight()
      .given(ending)
      .when(acknowledge("a", "processed"))
      .expect(reported("a", "processed", LATE))
      .when(acknowledge("a", "processed"))
      .expect()
      .when(acknowledge("a", "declined"))
      .expect(noted("a", "declined"));
  }
});

test("a late received is only recorded, and leaves room for the outcome", () => {
  inFlight()
    .given(abandoned("a", "no_acknowledgement"))
    .when(acknowledge("a", "received"))
    .expect(noted("a", "received"))
    .when(acknowledge("a", "processed"))
    .expect(reported("a", "processed", LATE));
});

test("a late outcome does not release the instruction that is now in flight", () => {
  inFlight()
    .given(queued("b"), queued("c"), abandoned("a", "no_acknowledgement"), delivered("b"))
    .when(acknowledge("a", "processed"))
    .expect(reported("a", "processed", LATE));
});

test("an instruction that was never delivered cannot be acknowledged", () => {
  given(opened(), queued("a"))
    .when(acknowledge("a", "processed"))
    .expectRefusal("conflict", /not been delivered/);
  for (const ending of [cancel("a"), reject("a"), expired("a")]) {
    given(opened(), queued("a", HELD), ending)
      .when(acknowledge("a", "processed"))
      .expectRefusal("conflict", /without being delivered/);
  }
});

test("an unknown instruction, or another session's, is not found", () => {
  const facts = new Map();
  new Story(sessionAggregate, "grid-8", facts).given(
    opened(),
    connected(),
    queued("a"),
    delivered("a"),
    abandoned("a", "no_acknowledgement"),
    queued("b"),
  );
  const story = new Story(sessionAggregate, SESSION_ID, facts).given(opened());
  for (const id of ["a", "b", "unknown"])
    story.when(acknowledge(id, "processed")).expectRefusal("not_found", /has no instruction/);
});

test("another agent cannot acknowledge", () => {
  inFlight()
    .when(acknowledge("a", "processed", { agentId: "glacios" }))
    .expectRefusal("forbidden", /agent glacios/);
});

test.run();
