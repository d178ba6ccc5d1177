import type { ComponentChildren, VNode } from "preact";
import { useEffect } from "preact/hooks";
import { linkWith } from "../data/address.js";
import type { Data } from "../data/use-data.js";
import { moment } from "./format.js";
import { Icon } from "./icon.js";

interface Holding {
  children?: ComponentChildren;
}

interface HeadingProps extends Holding {
  title: string;
  /** The way back up. */
  trail?: [label: string, link: string][];
  beside?: ComponentChildren;
}

/** The children are the view's actions. */
export function Heading({ title, trail = [], beside, children }: HeadingProps): VNode {
  useEffect(() => {
    document.title = `${title} · Fieldcast`;
  }, [title]);
  return (
    <header class="heading">
      <div class="heading-words">
        {trail.map(([label, link]) => (
          <a key={link} class="trail" href={link}>
            {label}
          </a>
        ))}
        <h1>{title}</h1>
        {beside}
      </div>
      <div class="row">{children}</div>
    </header>
  );
}

interface PanelProps extends Holding {
  title: string;
  tools?: ComponentChildren;
  class?: string;
}

export function Panel({ title, tools, class: more = "", children }: PanelProps): VNode {
  return (
    <section class={`panel ${more}`} aria-label={title}>
      <header>
        <h2>{title}</h2>
        <div class="row">{tools}</div>
      </header>
      {children}
    </section>
  );
}

/** Closes what a parameter of the address has opened. */
export function Closer({ label, name }: { label: string; name: string }): VNode {
  return (
    <a class="button plain" aria-label={label} href={linkWith({ [name]: undefined })}>
      <Icon name="close" />
    </a>
  );
}

/** The children say what to do next. */
export function Empty({ title, command, children }: Holding & { title: string; command?: string }): VNode {
  return (
    <div class="empty">
      <strong>{title}</strong>
      <p>{children}</p>
      {command && <code class="command">{command}</code>}
    </div>
  );
}

export function Notice({ tone, children }: Holding & { tone: "good" | "warn" | "bad" }): VNode {
  return (
    <div class={`notice ${tone}`} role={tone === "bad" ? "alert" : "status"}>
      <Icon name={tone === "good" ? "done" : "warning"} />
      <div>{children}</div>
    </div>
  );
}

/** Shows the value, and any error above it. A server that is away is announced once, by the frame. */
export function Loaded<Value>({
  data,
  children,
}: {
  data: Data<Value>;
  children(value: Value): ComponentChildren;
}): VNode {
  const { value, error } = data;
  return (
    <>
      {error && (error.status !== undefined || value === undefined) && <Notice tone="bad">{error.message}</Notice>}
      {error && <span class="stale" hidden />}
      {value !== undefined ? children(value) : !error && <div class="loading">Loading…</div>}
    </>
  );
}

export function Stat({ label, note, children }: Holding & { label: string; note?: ComponentChildren }): VNode {
  return (
    <div class="stat">
      <dt>{label}</dt>
      <dd>{children}</dd>
      {note && <dd class="note">{note}</dd>}
    </div>
  );
}

/** Leaves out the facts that have no value. */
export function Facts({ of }: { of: [label: string, value: ComponentChildren][] }): VNode {
  return (
    <dl class="facts">
      {of.map(
        ([label, value]) =>
          (value || value === 0) && (
            <div key={label}>
              <dt>{label}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

export function Time({ of, withMs }: { of: string; withMs?: boolean }): VNode {
  return (
    <time dateTime={of} title={of}>
      {moment(of, withMs)}
    </time>
  );
}

const MAX_JSON_CHARACTERS = 20_000;

export function Json({ of, label }: { of: unknown; label: string }): VNode {
  const text = JSON.stringify(of, null, 2) ?? "";
  const cut = text.length - MAX_JSON_CHARACTERS;
  return (
    <figure class="json" aria-label={label}>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: It scrolls, and the keyboard must reach it for that. */}
      <pre tabIndex={0}>{cut > 0 ? `${text.slice(0, MAX_JSON_CHARACTERS)}\n… and ${cut} more characters` : text}</pre>
    </figure>
  );
}
