import type { Counter, Gauge, Histogram } from "prom-client";
import type { Metrics } from "#infra/telemetry/metrics.js";

export interface MicroscopeMetrics extends Metrics {
  openInstructions: Gauge;
  connectedAgents: Gauge;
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
