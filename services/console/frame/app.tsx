import type { VNode } from "preact";
import { useEffect, useErrorBoundary, useRef } from "preact/hooks";
import type { Answer } from "../../client/api.js";
import { linkTo, useAddress } from "../data/address.js";
import { useCell } from "../data/cell.js";
import { pathTo } from "../data/http.js";
import { connection, goLive } from "../data/live.js";
import { login, RoleContext, signOut, useIsLimited, useMay } from "../data/login.js";
import { useData } from "../data/use-data.js";
import { keyName, plainActor } from "../parts/actor.js";
import { moment, words } from "../parts/format.js";
import { Icon } from "../parts/icon.js";
import { Empty, Heading, Loaded, Notice } from "../parts/page.js";
import { Toasts } from "../parts/toasts.js";
import { SECTIONS } from "./areas.js";
import { logOut } from "./log-out.js";
import type { Section } from "./section.js";
import { Brand, SignIn } from "./sign-in.js";
import { switchTheme, theme } from "./theme.js";

const CONNECTION_WORDS = { connecting: "Connecting", live: "Live", away: "Reconnecting" };

export function App(): VNode {
  const { credential, ending } = useCell(login);
  return credential ? <SignedIn key={credential} /> : <SignIn key={ending} ending={ending} />;
}

function SignedIn(): VNode {
  const identity = useData(pathTo("GET /console/identity"));
  const { value, error } = identity;
  useEffect(() => {
    if (error?.status === 403) signOut(error.message);
  }, [error]);
  if (value) {
    return (
      <RoleContext.Provider value={{ role: value.role, isLimited: value.session_ids !== null }}>
        <Frame {...value} />
      </RoleContext.Provider>
    );
  }
  return (
    <main class="sign-in">
      <Brand />
      <Loaded data={identity}>{() => null}</Loaded>
    </main>
  );
}

function Frame({ actor, role, name, expires_at }: Answer<"GET /console/identity">): VNode {
  const { parts } = useAddress();
  const state = useCell(connection);
  const otherTheme = `${useCell(theme) === "dark" ? "Light" : "Dark"} theme`;
  const main = useRef<HTMLElement>(null);
  const place = linkTo(parts);
  const [first = "", id] = parts;
  const section = SECTIONS.find(({ views }) => Object.hasOwn(views, first));
  useEffect(goLive, []);
  useEffect(() => {
    scrollTo(0, 0);
    main.current?.focus({ preventScroll: true });
  }, [place]);

  return (
    <div class={`frame is-${state}`}>
      <aside class="side">
        <Brand />
        <nav aria-label="Views">
          {SECTIONS.map((one) => (
            <SectionLink key={one.name} {...one} isCurrent={one === section} />
          ))}
        </nav>
        <footer>
          <span class="who" title={actor}>
            <strong>{name || actor.startsWith("key:") ? keyName({ name, role }) : plainActor(actor)}</strong>
            <small title={expires_at ? `Until ${moment(expires_at)}` : undefined}>
              {words(role)}
              {useIsLimited() && ", limited"}
            </small>
          </span>
          <span class={`connection ${state}`} role="status" aria-label="Connection">
            {CONNECTION_WORDS[state]}
          </span>
          <a class="button plain" href="docs" aria-label="API reference" title="API reference">
            <Icon name="book" />
          </a>
          <button type="button" class="plain" aria-label={otherTheme} title={otherTheme} onClick={switchTheme}>
            <Icon name="theme" />
          </button>
          <button type="button" class="plain" aria-label="Sign out" title="Sign out" onClick={() => logOut(actor)}>
            <Icon name="leave" />
          </button>
        </footer>
      </aside>
      <main ref={main} tabIndex={-1}>
        {state === "away" && (
          <Notice tone="warn">
            The server cannot be reached, so this may be out of date. It comes back by itself.
          </Notice>
        )}
        <View key={place} show={() => section?.views[first]?.(id)} />
      </main>
      <Toasts />
    </div>
  );
}

function SectionLink({
  name,
  icon,
  role,
  needsFullKey,
  views,
  isCurrent,
}: Section & { isCurrent: boolean }): VNode | null {
  const [hasRole, isLimited] = [useMay(role ?? "admin") || !role, useIsLimited()];
  const isAllowed = hasRole && !(isLimited && needsFullKey);
  return isAllowed ? (
    <a href={linkTo(Object.keys(views).slice(0, 1))} aria-current={isCurrent ? "page" : undefined}>
      <Icon path={icon} />
      {words(name)}
    </a>
  ) : null;
}

function View({ show }: { show(): VNode | undefined }): VNode {
  const [fault] = useErrorBoundary(reportError);
  if (fault)
    return <Notice tone="bad">This view has failed ({String(fault)}). Reload the page, or go to another.</Notice>;
  return (
    show() ?? (
      <>
        <Heading title="Not found" />
        <Empty title="The console has no such view">
          Go to the <a href={linkTo([])}>overview</a>.
        </Empty>
      </>
    )
  );
}
