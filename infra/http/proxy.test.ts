import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { proxyFor } from "./proxy.js";

const test = tests();
const BOTH = { HTTP_PROXY: "http://plain.invalid:3128", HTTPS_PROXY: "secure.invalid:8080" };
const viaOf = (target, env) => proxyFor(new URL(target), env)?.url.host;

test("each scheme has its own variable, the lower case comes first, and an empty one counts as unset", () => {
  assert.equal(viaOf("http://a.invalid", BOTH), "plain.invalid:3128");
  assert.equal(viaOf("https://a.invalid", BOTH), "secure.invalid:8080");
  assert.equal(viaOf("https://a.invalid", { HTTP_PROXY: BOTH.HTTP_PROXY }), undefined);
  assert.equal(viaOf("http://a.invalid", { ...BOTH, http_proxy: "lower.invalid:1" }), "lower.invalid:1");
  assert.equal(viaOf("http://a.invalid", { ...BOTH, http_proxy: " " }), "plain.invalid:3128");
});

test("loopback, however it is written, is reached directly", () => {
  const hosts = ["localhost", "LOCALHOST.", "app.localhost", "127.0.0.1", "127.8.9.1", "127.1", "0.0.0.0", "[::1]"];
  for (const host of [...hosts, "[::ffff:127.0.0.1]"])
    assert.equal(viaOf(`http://${host}:8080`, BOTH), undefined, host);
  for (const host of ["127.0.0.1.invalid", "notlocalhost", "localhost.invalid"])
    assert.ok(viaOf(`http://${host}`, BOTH), host);
});

test("NO_PROXY takes domains, ports, addresses and ranges, and passes over what it cannot read", () => {
  for (const [list, direct, proxied] of [
    ["Lab.invalid", ["lab.invalid", "a.b.lab.invalid:81"], ["biglab.invalid", "lab.invalid.test"]],
    [".lab.invalid, *.site.invalid", ["lab.invalid", "a.site.invalid"], ["invalid"]],
    ["s3:7070 lab.invalid:80", ["s3:7070", "lab.invalid"], ["s3", "lab.invalid:81"]],
    ["192.0.2.0/25,198.51.100.7", ["192.0.2.127", "198.51.100.7"], ["192.0.2.128", "198.51.100.70"]],
    [
      "2001:db8::/48,[2001:db8:1::1]:81,2001:db8:2::1",
      ["[2001:db8::5]", "[2001:db8:1::1]:81", "[2001:db8:2::1]"],
      ["[2001:db8:1::1]"],
    ],
    ["2.1,192.0.2.0/33,192.0.2.0/x,<local>,,", [], ["192.0.2.1", "a.invalid"]],
    ["*", ["a.invalid", "192.0.2.1"], []],
  ]) {
    for (const variable of ["NO_PROXY", "no_proxy"]) {
      const isDirect = (host) => !viaOf(`http://${host}`, { ...BOTH, [variable]: list });
      assert.deepEqual([...direct, ...proxied].filter(isDirect), direct, list);
    }
  }
});

test("a bad value is refused by name, without its password, and only for a target that needs it", () => {
  for (const HTTP_PROXY of ["socks5://u:hunter2@p.invalid", "http://u:hunter2%@p.invalid", "http://u:hunter2@"]) {
    assert.throws(
      () => viaOf("http://a.invalid", { HTTP_PROXY }),
      ({ message }) => /^HTTP_PROXY must be/.test(message) && !message.includes("hunter2"),
    );
    assert.equal(viaOf("http://localhost", { HTTP_PROXY }), undefined);
  }
});

test.run();
