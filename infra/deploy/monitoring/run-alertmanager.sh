#!/bin/sh
# Runs Alertmanager, which reads no variables itself. Usage: run-alertmanager.sh STORE_DIR alertmanager ARGUMENT...
#
# Alerts go to each of ALERT_WEBHOOK_URL, ALERT_SLACK_URL and ALERT_EMAIL_TO that is set. The last needs ALERT_SMTP_HOST
# (host:port), and takes ALERT_EMAIL_FROM, ALERT_SMTP_USER and ALERT_SMTP_PASSWORD.
set -eu
store=$1
shift
quoted() { printf "'%s'" "$(printf %s "$1" | sed "s/'/''/g")"; }

receivers() {
  [ -z "${ALERT_WEBHOOK_URL-}" ] || echo "    webhook_configs: [{url: $(quoted "$ALERT_WEBHOOK_URL")}]"
  [ -z "${ALERT_SLACK_URL-}" ] ||
    printf '    slack_configs: [{api_url: %s, send_resolved: true, text: %s}]\n' "$(quoted "$ALERT_SLACK_URL")" \
      "'{{ range .Alerts }}{{ .Annotations.summary }} {{ end }}'"
  [ -z "${ALERT_EMAIL_TO-}" ] ||
    printf '    email_configs: [{to: %s, from: %s, smarthost: %s, auth_username: %s, auth_password: %s, require_tls: %s, send_resolved: true}]\n' \
      "$(quoted "$ALERT_EMAIL_TO")" "$(quoted "${ALERT_EMAIL_FROM:-${ALERT_EMAIL_TO%%,*}}")" \
      "$(quoted "${ALERT_SMTP_HOST:?ALERT_EMAIL_TO needs it}")" "$(quoted "${ALERT_SMTP_USER-}")" \
      "$(quoted "${ALERT_SMTP_PASSWORD-}")" "$([ -n "${ALERT_SMTP_USER-}" ] && echo true || echo false)"
}

added=$(receivers)
[ -n "$added" ] || echo "Alerts reach nobody. Set ALERT_WEBHOOK_URL, ALERT_SLACK_URL or ALERT_EMAIL_TO." >&2
mkdir -p "$store"
umask 077
{ cat "$(dirname "$0")/alertmanager.yaml" && printf '%s\n' "$added"; } >"$store/alertmanager.yaml"
exec "$@" --config.file="$store/alertmanager.yaml" --storage.path="$store" --cluster.listen-address=
