#!/bin/sh
# Runs a NATS node so that it outlives a full disk. Usage: run-nats.sh STORE_DIR nats-server ARGUMENT...
#
# After one failed write NATS stores nothing until it is restarted. So the node is ended then, for Docker to restart,
# and waits here for room. NATS 2.14.0 also deletes its list of streams at that point, and if all nodes have done so,
# they delete the log 30 s after their next start. So a copy of the list is kept, and put back.
set -eu
store=$1
shift
list=$store/jetstream/\$SYS/_js_/_meta_
copy=$store/stream-list
least_kb=16384

has_room() { [ "$(df -Pk "$store" | awk 'NR == 2 { print $4 }')" -ge $least_kb ]; }

copy_list() {
  [ -d "$copy" ] && [ -z "$(find "$list" -newer "$copy.time")" ] && return
  rm -rf "$copy.new" && touch "$copy.began" && cp -R "$list" "$copy.new" && has_room && [ -f "$list/meta.inf" ] &&
    rm -rf "$copy" && mv "$copy.new" "$copy" && mv "$copy.began" "$copy.time"
}

mkdir -p "$store"
has_room || echo "The disk of $store is full. NATS starts when $least_kb KB are free." >&2
until has_room; do sleep 1; done

if [ -d "$copy" ] && [ ! -f "$list/meta.inf" ] && [ -d "${list%/*}" ]; then
  echo "NATS has deleted its list of streams. Putting back $copy." >&2
  rm -rf "$list" "$copy.new"
  cp -R "$copy" "$copy.new"
  mv "$copy.new" "$list"
fi

# NATS takes this shell's place, and its process id.
rm -f "$store/output"
mkfifo "$store/output"
while IFS= read -r line; do
  printf '%s\n' "$line" >&2 || true
  case $line in *"no space left on device"* | *"disk quota exceeded"*) kill -KILL $$ 2>/dev/null || true ;; esac
done <"$store/output" &
while sleep 1 && kill -0 $$; do copy_list || true; done >/dev/null 2>&1 &
exec "$@" 2>"$store/output"
