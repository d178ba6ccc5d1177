import {
  type Context,
  DiagLogLevel,
  diag,
  ROOT_CONTEXT,
  type Span,
  SpanKind,
  SpanStatusCode,
  trace,
} from "@opentelemetry/api";
import { OTLPTraceExporter } from "@opentelemetry/exporter-trace-otlp-http";
import { defaultResource, detectResources, envDetector, resourceFromAttributes } from "@opentelemetry/resources";
import { BasicTracerProvider, BatchSpanProcessor } from "@opentelemetry/sdk-trace-base";
import type { RecordedEvent } from "../event-log/log/commit.js";
import { streamName } from "../event-log/log/streams.js";
import { VERSION } from "../process/version.js";
import { within } from "../process/waiting.js";
import type { Logger } from "./logger.js";
import type { Tracing } from "./tracing.js";

const FLUSH_MS = 3000;

/** The SDK reads the other OTEL_ variables itself: headers, the sampler, the service's name, the batch sizes. */
export function startOtlp(logger: Logger): Tracing {
  const complain = (message: string): void => logger.warn({ cause: causeIn(message) }, "Could not send spans");
  const ignore = (): void => {};
  diag.setLogger({ error: complain, warn: complain, info: ignore, debug: ignore, verbose: ignore }, DiagLogLevel.WARN);
  const provider = new BasicTracerProvider({
    resource: defaultResource()
      .merge(resourceFromAttributes({ "service.name": "fieldcast", "service.version": VERSION }))
      .merge(detectResources({ detectors: [envDetector] })),
    spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter())],
  });
  const tracer = provider.getTracer("fieldcast", VERSION);

  return {
    startRequest(method, traceparent) {
      const span = tracer.startSpan(method, { kind: SpanKind.SERVER }, contextOf(traceparent));
      return {
        traceparent: traceparentOf(span),
        end({ route, status, actor }) {
          span.updateName(`${method} ${route}`).setAttributes({
            "http.request.method": method,
            "http.route": route,
            "http.response.status_code": status,
            "fieldcast.actor": actor,
          });
          if (status >= 500) span.setStatus({ code: SpanStatusCode.ERROR });
          span.end();
        },
      };
    },

    stored({ events }) {
      /** Events that came with no trace start one for their story. */
      const begun = new Map<string, string>();
      for (const { first, count } of alike(events)) {
        const { stamp, body, stream, actor, cursor } = first;
        const attributes = {
          "fieldcast.stream": streamName(stream),
          "fieldcast.cursor": cursor,
          "fieldcast.events": count,
          "fieldcast.actor": actor,
          "fieldcast.correlation_id": stamp.correlationId,
        };
        const parent = stamp.traceparent ?? begun.get(stamp.correlationId);
        const span = tracer.startSpan(body.type, { startTime: new Date(stamp.timeMs), attributes }, contextOf(parent));
        if (!parent) begun.set(stamp.correlationId, traceparentOf(span));
        span.end(new Date());
      }
    },

    // A collector that is away must not hold up the stop; the SDK has logged why.
    stop: () => within(FLUSH_MS, provider.shutdown(), () => new Error("late")).catch(() => {}),
  };
}

/** The events of one type and one story share a span, so that a batch of thousands makes few. */
function alike(events: RecordedEvent[]): Iterable<{ first: RecordedEvent; count: number }> {
  const groups = new Map<string, { first: RecordedEvent; count: number }>();
  for (const event of events) {
    const key = `${event.body.type} ${event.stamp.traceparent ?? event.stamp.correlationId}`;
    const group = groups.get(key) ?? { first: event, count: 0 };
    group.count += 1;
    groups.set(key, group);
  }
  return groups.values();
}

function contextOf(traceparent: string | undefined): Context {
  const [, traceId, spanId, flags] = traceparent?.split("-") ?? [];
  if (!traceId || !spanId || !flags) return ROOT_CONTEXT;
  return trace.setSpanContext(ROOT_CONTEXT, {
    traceId,
    spanId,
    traceFlags: Number.parseInt(flags, 16),
    isRemote: true,
  });
}

function traceparentOf(span: Span): string {
  const { traceId, spanId, traceFlags } = span.spanContext();
  return `00-${traceId}-${spanId}-${traceFlags.toString(16).padStart(2, "0")}`;
}

/** The SDK reports an error as JSON of all its fields, the stack among them. */
function causeIn(report: string): string {
  try {
    const { message, code } = JSON.parse(report);
    return message || code || report;
  } catch {
    return report;
  }
}
