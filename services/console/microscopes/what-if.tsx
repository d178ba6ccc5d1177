import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Policy } from "#domain/microscopes/policy.js";
import type { WhatIfView } from "#projections/microscopes/insight-schemas.js";
import { api } from "../data/http.js";
import { useData } from "../data/use-data.js";
import { Badge } from "../parts/badge.js";
import { counted, duration, whole } from "../parts/format.js";
import { Empty, Loaded, Panel, Stat } from "../parts/page.js";
import { Table } from "../parts/table.js";

/** A trial reads the session's whole history, so it waits until the typing stops. */
const TYPING_MS = 400;
const MAX_ROWS = 100;

export function WhatIf({ sessionId, draft }: { sessionId: string; draft: Partial<Policy> }): VNode {
  const typed = JSON.stringify(draft);
  const [tried, setTried] = useState(typed);
  const [round, setRound] = useState(0);
  useEffect(() => {
    const timer = setTimeout(() => setTried(typed), TYPING_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  const trial = useData(`${round} ${tried}`, {
    load: (signal) =>
      api.request("POST /sessions/:session_id/what-if", {
        params: { session_id: sessionId },
        body: { policy: JSON.parse(tried) },
        signal,
      }),
  });
  const isWorking = trial.isOutdated || typed !== tried;
  const again = (
    <button type="button" aria-busy={isWorking} onClick={() => setRound(round + 1)}>
      Run again
    </button>
  );
  return (
    <Panel title="What if" class={isWorking ? "outdated" : ""} tools={again}>
      <Loaded data={trial}>{(value) => <Outcome {...value} />}</Loaded>
    </Panel>
  );
}

function Outcome(trial: WhatIfView): VNode {
  const { results, skipped_gridsquares: skipped, no_longer_skipped: spared, microscope_seconds_saved: seconds } = trial;
  if (results === 0)
    return (
      <Empty title="No results to try it on">
        Once the pipeline has sent some, this shows what other limits would have done.
      </Empty>
    );
  const vetoed = trial.vetoed_gridsquares;
  const listed = (ids: string[]): string => `${ids.slice(0, 20).join(", ")}${ids.length > 20 ? ", …" : "."}`;
  const added = skipped.filter(({ really_skipped }) => !really_skipped);
  const rows = [...added, ...skipped.filter(({ really_skipped }) => really_skipped)];
  return (
    <>
      <p class="padded">
        {trial.same_as_real
          ? `This is just what was really decided on the ${counted(results, "result")} so far. Change a limit to see what it would have done.`
          : `This is what these limits would have done with the ${counted(results, "result")} so far. Nothing is sent to the microscope.`}{" "}
        A limit that you leave alone keeps the value that it had at each result's time. A skip counts as carried out
        unless it was turned down.
      </p>
      <dl class="stats inset">
        <Stat label="Squares skipped" note={`${whole(added.length)} more, ${whole(spared.length)} fewer`}>
          {whole(skipped.length)}
        </Stat>
        <Stat label="Micrographs saved" note={`of ${whole(trial.micrographs)}`}>
          {whole(trial.micrographs_saved)}
        </Stat>
        <Stat label="Time saved" note="on the microscope">
          {seconds === 0 ? "None" : duration(seconds === null ? null : seconds * 1000)}
        </Stat>
        <Stat label="Good ones lost" note={`${whole(trial.good_by_own_policy_lost)} by today's limits`}>
          {whole(trial.good_micrographs_lost)}
        </Stat>
      </dl>
      {rows.length > 0 && (
        <Table
          rows={rows.slice(0, MAX_ROWS)}
          keyOf={({ gridsquare_id }) => gridsquare_id}
          columns={[
            ["Square", ({ gridsquare_id }) => gridsquare_id],
            [
              "Skip",
              ({ really_skipped }) =>
                really_skipped ? <Badge status="as before" /> : <Badge status="new" tone="busy" />,
            ],
            ["Why", ({ reason }) => reason, "wide wrapped quiet"],
            ["Saved", ({ micrographs_saved }) => whole(micrographs_saved), "number"],
            ["Lost", ({ good_micrographs_lost }) => whole(good_micrographs_lost), "number"],
          ]}
        />
      )}
      {(spared.length + vetoed.length > 0 || rows.length > MAX_ROWS) && (
        <footer class="pager">
          <small>
            {rows.length > MAX_ROWS && `${whole(rows.length - MAX_ROWS)} more are not listed. `}
            {spared.length > 0 && `No longer skipped: ${listed(spared)} `}
            {vetoed.length > 0 && `Not counted, since the skip was turned down: ${listed(vetoed)}`}
          </small>
        </footer>
      )}
    </>
  );
}
