import {
  abandoned,
  acknowledge,
  closed,
  connect,
  connected,
  delivered,
  disconnected,
  given,
  opened,
  paused,
  queued,
  received,
  resume,
} from "#harness/given-session.js";
import { tests } from "#harness/testing.js";
import { holdAfterRestore } from "./restoring.js";

const test = tests();
const restore = () => ({ decide: holdAfterRestore });

test("a session with a queue is paused, and an agent that connects gets nothing until it is resumed", () => {
  const story = given(opened(), queued("a"));
  story.when(restore()).expect(paused());
  story.when(connect()).expectTypes("AgentConnected");
  story.when(resume()).expectTypes("SessionResumed", "InstructionDelivered");
});

test("the instruction in flight is given up rather than sent again, and its outcome still counts", () => {
  const story = given(opened(), connected(), queued("a"), delivered("a"), queued("b"));
  story.when(restore()).expect(paused(), disconnected("first", "gateway_lost"), abandoned("a", "delivery_unknown"));
  story.when(connect("second")).expectTypes("AgentConnected");
  story.when(acknowledge("a", "processed")).expectTypes("InstructionProcessed");
});

test("one that was received does not hold up the queue for an outcome that the lost log had", () => {
  given(opened(), connected(), queued("a"), delivered("a"), received("a"), disconnected(), paused())
    .when(restore())
    .expect(paused(), abandoned("a", "no_outcome"));
});

test("one that was paused already is paused anew, so that the backup's age does not count as idle time", () => {
  given(opened(), queued("a"), paused()).when(restore()).expect(paused());
});

test("a session with nothing open stays active, and a closed one as it is", () => {
  given(opened(), connected()).when(restore()).expect(disconnected("first", "gateway_lost"));
  given(opened(), closed()).when(restore()).expect();
});

test.run();
