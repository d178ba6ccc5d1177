// The one way to declare a setting. Reading, `--help` and `fieldcast settings` all follow from the declaration.
import type { Schema } from "../input/schema.js";
import { checkSetting } from "./usage-error.js";

export interface Setting<Value = unknown> {
  variable: string;
  /** Checks the text against the setting's limits, and converts it. */
  schema: Schema<Value>;
  help: string;
  /** The default, as a user would write it. It goes through the schema too. */
  fallback?: string;
  /** Such as `--port <port>`. */
  flag?: string;
}

/** Settings under the names that their values will have. Tables nest. */
export type SettingTable = Setting | { readonly [name: string]: SettingTable };

export type SettingValues<Table> =
  Table extends Setting<infer Value> ? Value : { [Name in keyof Table]: SettingValues<Table[Name]> };

/** Gives the checked value of a setting, or those of a table. A wrong one throws a `UsageError`. */
export type ReadSettings = <Table extends SettingTable>(table: Table) => SettingValues<Table>;

type Fallback = string | number | boolean;

export function setting<Value>(variable: string, schema: Schema<Value>, help: string): Setting<Value | undefined>;
export function setting<Value>(
  variable: string,
  schema: Schema<Value>,
  help: string,
  fallback: Fallback,
): Setting<Value>;
export function setting(variable: string, schema: Schema<unknown>, help: string, fallback?: Fallback): Setting {
  return { variable, schema, help, fallback: fallback?.toString() };
}

export function withFlag<Value>(flag: string, declared: Setting<Value>): Setting<Value> {
  return { ...declared, flag };
}

function isSetting(table: SettingTable): table is Setting {
  return typeof table.variable === "string";
}

/** Kubernetes and Docker's links give `NAME_PORT=tcp://10.96.0.7:80` for a service of that name. It is not meant for us. */
function valueIn(env: NodeJS.ProcessEnv, variable: string): string | undefined {
  const text = env[variable]?.trim();
  return variable.endsWith("_PORT") && /^(tcp|udp|sctp):\/\/\S+:\d+$/.test(text ?? "") ? undefined : text;
}

/** A flag comes before its variable, and an empty variable counts as unset. `flags` has `--data-dir` as `dataDir`. */
export function createReader(env: NodeJS.ProcessEnv, flags: object = {}): ReadSettings {
  function read(table: SettingTable): unknown {
    if (!isSetting(table)) return Object.fromEntries(Object.entries(table).map(([name, one]) => [name, read(one)]));
    const [flag] = table.flag?.split(" ") ?? [];
    const given =
      flag &&
      Reflect.get(
        flags,
        flag.slice(2).replace(/-(.)/g, (_, first) => first.toUpperCase()),
      );
    if (flag && given !== undefined) return checkSetting(table.schema, given, flag);
    const text = valueIn(env, table.variable) || table.fallback;
    return text === undefined ? undefined : checkSetting(table.schema, text, table.variable);
  }
  return read as ReadSettings;
}

export function listSettings(table: SettingTable): Setting[] {
  return isSetting(table) ? [table] : Object.values(table).flatMap(listSettings);
}

export function describeSetting({ help, fallback }: Setting): string {
  return fallback === undefined ? help : `${help}; ${fallback} by default`;
}
