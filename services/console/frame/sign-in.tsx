import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api, pathTo } from "../data/http.js";
import { signIn } from "../data/login.js";
import { useData } from "../data/use-data.js";
import { fieldsOf, useWork } from "../parts/action.js";
import { Field, Switch } from "../parts/fields.js";
import { Notice } from "../parts/page.js";
import { beginSignOn } from "./single-sign-on.js";

type Method = "provider" | "key" | "password";

/** Kept outside the form, which is unmounted while a login is checked. */
let lastMethod: Method | undefined;

export function Brand(): VNode {
  return (
    <span class="brand">
      <img src="console/files/icon.svg" alt="" />
      <span>Fieldcast</span>
    </span>
  );
}

export function SignIn({ ending }: { ending?: string }): VNode {
  const hasProvider = useData(pathTo("GET /status")).value?.features.sso;
  const [chosen, setMethod] = useState(lastMethod);
  const method = chosen ?? (hasProvider ? "provider" : "key");
  const [failure, setFailure] = useState(ending);
  const { isBusy, start } = useWork(setFailure);
  lastMethod = chosen;
  document.title = "Sign in · Fieldcast";

  function submit(event: SubmitEvent): void {
    const { key, email = "", password = "", stay } = fieldsOf(event);
    void start(async () => {
      if (method === "provider") return beginSignOn(stay ? "browser" : "tab");
      const credential = key ?? (await api.request("POST /login", { body: { email, password } })).token;
      signIn(credential, stay ? "browser" : "tab");
    });
  }

  return (
    <main class="sign-in">
      <Brand />
      <form class="panel stack" onSubmit={submit}>
        <h1>Sign in</h1>
        <Switch<Method>
          label="Sign in with"
          value={method}
          options={[
            ...(hasProvider ? [["provider", "Single sign-on"] as [Method, string]] : []),
            ["key", "With a key"],
            ["password", "With a password"],
          ]}
          onChange={setMethod}
        />
        {method === "provider" ? (
          <p>You sign in at your organisation's own page, and come back here.</p>
        ) : method === "key" ? (
          <Field
            key="key"
            label="Key"
            name="key"
            type="password"
            autocomplete="off"
            required
            autofocus
            hint="The first one is in admin.key, in the server's data folder."
          />
        ) : (
          <>
            <Field label="Email" name="email" inputMode="email" autocomplete="username" required />
            <Field label="Password" name="password" type="password" autocomplete="current-password" required />
          </>
        )}
        <label class="row">
          <input type="checkbox" name="stay" /> Stay signed in on this computer
        </label>
        {failure && <Notice tone="bad">{failure}</Notice>}
        <button type="submit" class="primary" aria-busy={isBusy}>
          Sign in
        </button>
      </form>
    </main>
  );
}
