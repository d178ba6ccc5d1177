import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { accountsAggregate, openAccount, registerDevice, skipLostNumbers } from "./accounts.js";

const test = tests();
const FORMAT = { prefix: "azj", domain: "example.org" };

function applied(accounts, { events }) {
  for (const event of events) accountsAggregate.evolve(accounts, event, {});
  return events[0];
}

test("serials go on past 9999, and pass over those that were given out by name", () => {
  const accounts = { ...accountsAggregate.initialState(), nextSerialNumber: 9999 };
  applied(accounts, openAccount(accounts, { email: "x@y", role: "CompanionPC", serial: "AZJ-10001" }));
  applied(accounts, openAccount(accounts, { email: "azj-10002@example.org", role: "analyst" }));
  assert.deepEqual(
    [0, 1, 2].map(() => applied(accounts, registerDevice(accounts, FORMAT, "c")).serial),
    ["azj-9999", "azj-10000", "azj-10003"],
  );
  assert.match(
    openAccount(accounts, { email: "z@y", role: "CompanionPC", serial: "Azj-9999" }).refusal.detail,
    /already a device/,
  );
});

test("after a restore serials go on from the time, or past all that there can be if the clock is behind", () => {
  const serialAfter = (nowMs) => {
    const accounts = { ...accountsAggregate.initialState(), nextSerialNumber: 7 };
    applied(accounts, skipLostNumbers(accounts, nowMs));
    return applied(accounts, registerDevice(accounts, FORMAT, "c")).serial;
  };
  assert.deepEqual([Date.UTC(2026, 0, 1), 0].map(serialAfter), ["azj-1767225600000", "azj-100007"]);
});

test.run();
