import * as assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parse } from "yaml";
import { run } from "#harness/processes.js";
import { program, temporaryFolder, tests } from "#harness/testing.js";

const test = tests();
const RULES = resolve("infra/deploy/monitoring/alerts.yaml");
const alerts = parse(readFileSync(RULES, "utf8")).groups.flatMap(({ rules }) => rules.map(({ alert }) => alert));

/** A sample a minute, of a server at work. `a+bx40` starts at a and rises by b. */
const HEALTHY = {
  'up{job="fieldcast"}': "1x40",
  'fieldcast_service_health{service="log"}': "1x40",
  'fieldcast_service_health{service="database"}': "1x40",
  'fieldcast_service_health{service="disk"}': "1x40",
  fieldcast_log_damaged: "0x40",
  fieldcast_unreadable_entities: "0x40",
  fieldcast_disk_free_bytes: "5000x40",
  fieldcast_disk_reserve_bytes: "1000x40",
  fieldcast_blob_faults_total: "0x40",
  fieldcast_clock_steps_total: "0x40",
  'fieldcast_engine_restarts_total{engine="nats"}': "0x40",
  'fieldcast_http_requests_total{route="/results",status="202"}': "0+1000x40",
  'fieldcast_http_requests_total{route="/results",status="503"}': "0+1x40",
  'fieldcast_append_seconds_bucket{le="0.1"}': "0+1000x40",
  'fieldcast_append_seconds_bucket{le="1"}': "0+1000x40",
  'fieldcast_append_seconds_bucket{le="+Inf"}': "0+1000x40",
  'fieldcast_projection_lag_commits{projection="maps"}': "3x40",
  'fieldcast_projection_lag_seconds{projection="maps"}': "0.1x40",
  'fieldcast_projection_skipped_events_total{projection="maps"}': "0x40",
  'fieldcast_instruction_outcomes_total{status="processed"}': "0+10x40",
  'fieldcast_instruction_outcomes_total{status="failed"}': "0x30 1x10",
  fieldcast_open_instructions: "4x40",
  fieldcast_connected_agents: "3x40",
  'fieldcast_agent_connected{agent_id="at-work"}': "1x20 0 1x19",
  'fieldcast_agent_connected{agent_id="not-begun"}': "0x40",
  'fieldcast_agent_open_instructions{agent_id="at-work"}': "4x40",
  fieldcast_agents_without_series: "0x40",
  'fieldcast_agent_connections_total{resumed="true"}': "0+1x40",
  'fieldcast_job_failures_total{kind="map"}': "0x30 1x10",
  'fieldcast_detection_requests_total{outcome="answered"}': "0+1000x40",
  'fieldcast_detection_requests_total{outcome="busy"}': "0+1x40",
  'fieldcast_releases{status="completed"}': "3x40",
  'fieldcast_releases{status="stopped"}': "0x40",
  'nodejs_eventloop_lag_p99_seconds{job="fieldcast"}': "0.02x40",
  'process_resident_memory_bytes{job="fieldcast"}': "200000000x40",
};

const TROUBLES = {
  FieldcastProcessDown: { 'up{job="fieldcast"}': "1x30 0x10" },
  FieldcastLogUnreachable: { 'fieldcast_service_health{service="log"}': "1x30 0x10" },
  FieldcastLogDamaged: { 'fieldcast_service_health{service="log"}': "1x30 0x10", fieldcast_log_damaged: "0x30 1x10" },
  FieldcastLogReplicaBehind: { 'fieldcast_service_health{service="log"}': "1x30 0.5x10" },
  FieldcastEntityUnreadable: { fieldcast_unreadable_entities: "0x30 1x10" },
  FieldcastDiskFilling: { fieldcast_disk_free_bytes: "5000-100x40" },
  FieldcastDiskFull: { 'fieldcast_service_health{service="disk"}': "1x37 0x3" },
  FieldcastBlobLost: { fieldcast_blob_faults_total: "0x30 1x10" },
  FieldcastClockStepped: { fieldcast_clock_steps_total: "0x30 1x10" },
  FieldcastServiceUnwell: { 'fieldcast_service_health{service="database"}': "1x30 0x10" },
  FieldcastEngineRestarted: { 'fieldcast_engine_restarts_total{engine="nats"}': "0x30 1x10" },
  FieldcastRequestsFailing: { 'fieldcast_http_requests_total{route="/results",status="503"}': "0+100x40" },
  FieldcastAppendsSlow: { 'fieldcast_append_seconds_bucket{le="0.1"}': "0+900x40" },
  FieldcastReadModelsBehind: { 'fieldcast_projection_lag_commits{projection="maps"}': "0+1000x40" },
  FieldcastReadModelsStuck: { 'fieldcast_projection_lag_seconds{projection="maps"}': "0+60x40" },
  FieldcastEventSkipped: { 'fieldcast_projection_skipped_events_total{projection="maps"}': "0x30 1x10" },
  FieldcastInstructionsFailing: { 'fieldcast_instruction_outcomes_total{status="failed"}': "0+1x40" },
  FieldcastInstructionsWaiting: {
    'fieldcast_instruction_outcomes_total{status="processed"}': "7x40",
    'fieldcast_instruction_outcomes_total{status="failed"}': "0x40",
  },
  FieldcastAgentGone: { 'fieldcast_agent_connected{agent_id="at-work"}': "1x30 0x10" },
  FieldcastAgentQueueLong: { 'fieldcast_agent_open_instructions{agent_id="at-work"}': "0+10x40" },
  FieldcastAgentsUnwatched: { fieldcast_agents_without_series: "3x40" },
  FieldcastAgentsReconnecting: { 'fieldcast_agent_connections_total{resumed="true"}': "0+6x40" },
  FieldcastJobsFailing: { 'fieldcast_job_failures_total{kind="map"}': "0+1x40" },
  FieldcastDetectorBusy: { 'fieldcast_detection_requests_total{outcome="busy"}': "0+100x40" },
  FieldcastRolloutStopped: { 'fieldcast_releases{status="stopped"}': "0x30 1x10" },
  FieldcastEventLoopSlow: { 'nodejs_eventloop_lag_p99_seconds{job="fieldcast"}': "0.5x40" },
  FieldcastMemoryHigh: { 'process_resident_memory_bytes{job="fieldcast"}': "3000000000x40" },
};

const scenario = (changes, ...firing) => ({
  name: firing[0] ?? "healthy",
  interval: "1m",
  input_series: Object.entries({ ...HEALTHY, ...changes }).map(([series, values]) => ({ series, values })),
  promql_expr_test: [
    {
      expr: 'count by (alertname) (ALERTS{alertstate="firing"})',
      eval_time: "40m",
      exp_samples: firing.map((name) => ({ labels: `{alertname="${name}"}`, value: 1 })),
    },
  ],
});

test("every alert has a trouble to be tried on, and a line in the manual", () => {
  assert.deepEqual(Object.keys(TROUBLES), alerts);
  const manual = readFileSync("docs/operators/monitoring.md", "utf8");
  assert.deepEqual(
    alerts.filter((name) => !manual.includes(`\`${name}\``)),
    [],
  );
});

test.needing(
  program("promtool"),
  "no alert fires on a healthy server, and each trouble fires its own alone",
  async () => {
    const file = join(temporaryFolder(), "scenarios.yaml");
    const scenarios = [scenario({}), ...Object.entries(TROUBLES).map(([name, changes]) => scenario(changes, name))];
    writeFileSync(file, JSON.stringify({ rule_files: [RULES], evaluation_interval: "1m", tests: scenarios }));
    for (const args of [
      ["check", "rules", "--lint-fatal", RULES],
      ["test", "rules", file],
    ]) {
      const { status, stdout, stderr } = await run("promtool", args).finished;
      assert.equal(status, 0, stdout + stderr);
    }
  },
);

test.run();
