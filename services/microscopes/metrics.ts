import type { Counter, Gauge, Histogram } from "prom-client";
import type { Metrics } from "#infra/telemetry/metrics.js";

export interface MicroscopeMetrics extends Metrics {
  openInstructions: Gauge;
  connectedAgents: Gauge;
  agentConnected: Gauge<"agent_id">;
  agentQueue: Gauge<"agent_id">;
  agentsLeftOut: Gauge;
  connections: Counter<"resumed">;
  deliverySeconds: Histogram;
  acknowledgementSeconds: Histogram;
  outcomes: Counter<"status">;
  results: Counter<"outcome">;
  brokerConnected: Gauge;
  brokerFailures: Counter;
  brokerMessages: Counter<"outcome">;
  brokerPublished: Counter;
  brokerWaitingSessions: Gauge;
}

export function addMicroscopeMetrics(metrics: Metrics): MicroscopeMetrics {
  const { counter, gauge, timer } = metrics;
  return {
    ...metrics,
    openInstructions: gauge("open_instructions", "Unfinished instructions over all sessions."),
    connectedAgents: gauge("connected_agents", "Sessions whose agent is connected to any gateway."),
    agentConnected: gauge("agent_connected", "1 while the agent of an open session is connected.", "agent_id"),
    agentQueue: gauge("agent_open_instructions", "Unfinished instructions of an agent's open session.", "agent_id"),
    agentsLeftOut: gauge("agents_without_series", "Agents with an open session beyond FIELDCAST_MAX_AGENT_SERIES."),
    connections: counter("agent_connections", "Instruction streams opened.", "resumed"),
    deliverySeconds: timer("instruction_delivery", "From an instruction's creation to its first frame."),
    acknowledgementSeconds: timer(
      "instruction_acknowledgement",
      "From an instruction's frame to its first acknowledgement.",
    ),
    outcomes: counter("instruction_outcomes", "Instructions that finished, counted by the dispatcher.", "status"),
    results: counter("results", "Pipeline messages taken in.", "outcome"),
    brokerConnected: gauge("rabbitmq_connected", "1 while the bridge works or stands by for another."),
    brokerFailures: counter("rabbitmq_failures", "Connections to RabbitMQ that failed or were lost."),
    brokerMessages: counter("rabbitmq_messages", "Messages from RabbitMQ that were acknowledged.", "outcome"),
    brokerPublished: counter("rabbitmq_published", "Instruction events that RabbitMQ confirmed."),
    brokerWaitingSessions: gauge("rabbitmq_waiting_sessions", "Sessions whose messages wait in RabbitMQ for room."),
  };
}
