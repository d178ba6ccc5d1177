import type { VNode } from "preact";
import { useMay } from "../data/login.js";
import { Empty, Heading } from "../parts/page.js";
import { Keys } from "./keys.js";
import { Users } from "./users.js";

export function Access(): VNode {
  return (
    <>
      <Heading title="Access" />
      {useMay("admin") ? (
        <>
          <Users />
          <Keys />
        </>
      ) : (
        <Empty title="Users and keys are for admins">Ask one for what you need.</Empty>
      )}
    </>
  );
}
