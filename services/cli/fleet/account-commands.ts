import { randomBytes } from "node:crypto";
import type { Command } from "commander";
import { ROLES } from "#domain/access/roles.js";
import { readUsersFile } from "#infra/input/users-file.js";
import { show, table } from "#infra/process/output.js";
import { addRemoteCommand, connect, type RemoteFlags, unchecked } from "../remote.js";
import { addAssignmentCommands, describeVersions } from "./assignment-commands.js";

type Flags = RemoteFlags &
  Partial<Record<"role" | "agentId" | "passwordFile" | "devStage" | "architecture" | "status" | "group", string>>;

const PASSWORD_FILE = [
  "--password-file <path>",
  "its first line, or - for stdin; by default one is made and printed",
] as const;

/** `shown` is set for a generated password. There is no flag for one, since it would stay in the shell's history. */
function passwordOf({ passwordFile }: Flags): { password: string; shown?: string } {
  if (passwordFile) return { password: readUsersFile(passwordFile).split(/[\r\n]/)[0] ?? "" };
  const password = randomBytes(16).toString("hex");
  return { password, shown: password };
}

function addEnableCommands(parent: Command, field: "serial" | "email", example: string): void {
  const group = parent.name();
  const path = field === "serial" ? "/devices/:serial" : "/users/:email";
  addRemoteCommand(parent, `disable <${field}>`, "end its tokens and streams, and refuse its logins", [
    `${group} disable ${example}`,
  ]).action(async (name: string, flags: Flags) => {
    await connect(flags).request(`DELETE ${path}`, { params: { serial: name, email: name } });
    show({ [field]: name, status: "disabled" }, flags, () => `${name} is disabled.`);
  });
  addRemoteCommand(parent, `enable <${field}>`, "let it log in again", [`${group} enable ${example}`]).action(
    async (name: string, flags: Flags) => {
      await connect(flags).request(`POST ${path}/enable`, { params: { serial: name, email: name } });
      show({ [field]: name, status: "enabled" }, flags, () => `${name} is enabled.`);
    },
  );
}

export function addDeviceCommands(program: Command): void {
  const devices = program
    .command("devices")
    .alias("device")
    .description("list, group, pin and disable devices, and read their reports");

  addRemoteCommand(devices, "list", "list the devices with their versions", ["devices list --dev-stage prod"])
    .option("--dev-stage <stage>", "only those of this stage")
    .option("--architecture <name>", "only those of this architecture")
    .option("--status <status>", "enabled or disabled")
    .option("--group <name>", "only those in this group")
    .action(async (flags: Flags) => {
      const items = await connect(flags).list("GET /devices", {
        query: {
          dev_stage: flags.devStage,
          architecture: flags.architecture,
          status: unchecked(flags.status),
          group: flags.group,
        },
      });
      show({ items }, flags, () =>
        table([
          ["SERIAL", "STATUS", "STAGE", "ARCHITECTURE", "LAST CONTACT", "LAST REPORT", "VERSIONS", "GROUPS", "PINS"],
          ...items.map((one) => [
            ...[one.serial, one.status, one.dev_stage, one.architecture, one.last_contact_at, one.last_report?.step],
            ...[describeVersions(one.versions), one.groups.join(","), describeVersions(one.pins)].map(
              (text) => text || null,
            ),
          ]),
        ]),
      );
    });

  addRemoteCommand(devices, "reports <serial>", "list the steps that a device reported", [
    "devices reports azj-0000",
  ]).action(async (serial: string, flags: Flags) =>
    show(
      { items: await connect(flags).list("GET /devices/:serial/reports", { params: { serial } }) },
      flags,
      ({ items }) =>
        table([
          ["TIME", "RESOURCE", "VERSION", "STEP", "DETAIL"],
          ...items.map((one) => [one.reported_at, one.resource_name, one.version, one.step, one.detail]),
        ]),
    ),
  );

  addAssignmentCommands(devices);
  addEnableCommands(devices, "serial", "azj-0000");
}

export function addUserCommands(program: Command): void {
  const users = program.command("users").alias("user").description("make, list and disable those who log in");

  addRemoteCommand(users, "create <email>", "make a user", ["users create ada@example.org --role operator"])
    .requiredOption("--role <role>", ROLES.join(", "))
    .option("--agent-id <id>", "the one agent that a user with the agent role is for")
    .option(...PASSWORD_FILE)
    .action(async (email: string, flags: Flags) => {
      const { password, shown } = passwordOf(flags);
      const user = await connect(flags).request("POST /users", {
        body: { email, password, role: unchecked(flags.role), agent_id: flags.agentId },
      });
      show({ ...user, password: shown }, flags, () => shown ?? `${user.email} can log in.`);
    });

  addRemoteCommand(users, "list", "list the users, devices included", ["users list --role admin,operator"])
    .option("--role <roles>", "only these, with commas")
    .action(async (flags: Flags) =>
      show(
        { items: await connect(flags).list("GET /users", { query: { role: unchecked(flags.role) } }) },
        flags,
        ({ items }) =>
          table([
            ["EMAIL", "ROLE", "STATUS", "CREATED"],
            ...items.map((one) => [one.email, one.role, one.status, one.created_at]),
          ]),
      ),
    );

  addRemoteCommand(users, "reset-password <email>", "set a new password, and end the user's tokens", [
    "users reset-password ada@example.org",
  ])
    .option(...PASSWORD_FILE)
    .action(async (email: string, flags: Flags) => {
      const { password, shown } = passwordOf(flags);
      await connect(flags).request("PUT /users/:email/password", { params: { email }, body: { password } });
      show({ email, password: shown }, flags, () => shown ?? `${email} has a new password.`);
    });

  addEnableCommands(users, "email", "ada@example.org");
}
