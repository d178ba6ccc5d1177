import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { addressOf } from "./address.js";

const test = tests();
const PLACE = "postgres://me:hush@db.example.org/records";
const waysOf = (url, env = {}) =>
  addressOf(url, env).transports.map(({ ssl }) => (ssl ? (ssl.rejectUnauthorized ? "verified" : "TLS") : "plain"));

test("without a mode, TLS is preferred between machines, and allowed within one", () => {
  assert.deepEqual(waysOf(PLACE), ["TLS", "plain"]);
  assert.deepEqual(waysOf("postgres://me@[::1]/records"), ["plain", "TLS"]);
  assert.deepEqual(waysOf("postgres://me@/records?host=/run/postgresql&sslmode=require"), ["plain"]);
});

test("the URL goes before PGSSLMODE, and the Node driver's spellings keep their meaning", () => {
  assert.deepEqual(waysOf(PLACE, { PGSSLMODE: "require" }), ["TLS"]);
  for (const [query, way] of Object.entries({
    "sslmode=disable": "plain",
    "ssl=0": "plain",
    "sslmode=no-verify": "TLS",
    "uselibpqcompat=true&sslmode=require": "TLS",
    "ssl=true": "verified",
    "sslrootcert=system": "verified",
  }))
    assert.deepEqual(waysOf(`${PLACE}?${query}`, { PGSSLMODE: "allow" }), [way], query);
});

test("other parameters reach the driver as they are", () => {
  const { connectionString } = addressOf(`${PLACE}?sslmode=require&options=-c%20jit%3Doff`, {});
  assert.equal(connectionString, `${PLACE}?options=-c%20jit%3Doff`);
});

test("a URL that cannot be followed is refused by name, without its password", () => {
  for (const [url, cause] of [
    [`${PLACE}?sslmode=required`, /sslmode .* must be one of disable, allow/],
    [`${PLACE}?sslrootcert=/absent.crt`, /sslrootcert of DATABASE_URL cannot be read/],
    ["postgres://me:hush@one:5432,two:5432/records", /takes one host/],
  ])
    assert.throws(
      () => addressOf(url, {}),
      ({ message }) => cause.test(message) && !message.includes("hush"),
    );
});

test.run();
