import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { holdsRole, mayActAs, ROLES } from "./roles.js";

const test = tests();

const principal = (role, ...agentIds) => ({ actor: "someone", role, agentIds });

test("an admin holds every role, and anyone else only their own", () => {
  assert.deepEqual(
    ROLES.filter((role) => holdsRole(principal(role), ["pipeline"])),
    ["admin", "pipeline"],
  );
  assert.deepEqual(
    ROLES.filter((role) => holdsRole(principal(role), [])),
    ["admin"],
  );
});

test("an agent acts only as itself", () => {
  assert.equal(mayActAs(principal("agent", "krios"), "krios"), true);
  assert.equal(mayActAs(principal("agent", "krios"), "glacios"), false);
  assert.equal(mayActAs(principal("agent"), "krios"), false);
  assert.equal(mayActAs(principal("admin"), "krios"), true);
});

test.run();
