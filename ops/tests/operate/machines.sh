# Four machines on one bridge, for the deployment guide. It is sourced in new user, mount, process
# and network namespaces, so the bridge has no route out, and all of it ends with that shell.
#
# needs: WORK, an empty folder

machines=(admin north south east)

# Or the mounts below would cover this machine's own folders.
[ $$ = 1 ] || { echo "machines.sh must run as the first process of its own namespaces" >&2; exit 1; }
mount -t tmpfs tmpfs /run
ip link add bridge0 type bridge
ip link set bridge0 up

for index in "${!machines[@]}"; do
  echo "10.74.0.$((index + 1)) ${machines[index]}.example"
done >"$WORK/hosts"

for index in "${!machines[@]}"; do
  name=${machines[index]}
  ip netns add "$name"
  ip link add "to-$name" type veth peer name wire netns "$name"
  ip link set "to-$name" master bridge0 up
  ip -n "$name" address add "10.74.0.$((index + 1))/24" dev wire
  ip -n "$name" link set wire up
  ip -n "$name" link set lo up

  etc=$WORK/$name/etc
  mkdir -p "$etc/systemd/system" "$WORK/$name"/{home,units,var/lib,usr/local/bin}
  cp "$WORK/hosts" "$etc"
  printf '%s: files\n' hosts passwd group >"$etc/nsswitch.conf"
  printf '%s:x:0:0::/:/bin/false\n' root pitlink-{node,agent} >"$etc/passwd"
  printf '%s:x:0:\n' root pitlink-{node,agent} >"$etc/group"
done

# on MACHINE: runs standard input there, in the home folder.
on() {
  local script
  script=$(cat)
  MACHINE=$WORK/$1 ip netns exec "$1" bash -euc '
    for folder in /var/lib /usr/local/bin /etc; do mount --bind "$MACHINE$folder" $folder; done
    export HOME=$MACHINE/home PATH=/usr/local/bin:$PATH
    cd
    exec bash -euxc "$1"' bash "$script" </dev/null
}

scp() {
  local word path words=()
  for word; do
    path=${word#*.example:}
    case $word in
    *.example:/*) words+=("$WORK/${word%%.*}$path") ;;
    *.example:*) words+=("$WORK/${word%%.*}/home/$path") ;;
    *) words+=("$word") ;;
    esac
  done
  cp "${words[@]}"
}

systemd-sysusers() {
  [ "$(grep -cE '^u +pitlink-(node|agent) ' /etc/sysusers.d/pitlink.conf)" = 2 ]
}

systemctl() {
  local unit=${*: -1} line
  local state=$MACHINE/units/$unit
  case "${*:1:$#-1}" in
  "") [ "$unit" = daemon-reload ]; return ;;
  "enable --now") ;;
  restart)
    kill "$(cat "$state.pid")"
    flock "$state.lock" true
    ;;
  *) return 1 ;;
  esac
  line=$(sed -n 's/^ExecStart=//p' "/etc/systemd/system/$unit.service")
  # The process holds the lock for as long as it lives, which is how a restart waits for its end.
  # shellcheck disable=SC2086 # the line is a command and its arguments
  (cd / && exec flock --no-fork "$state.lock" $line) >>"$state.log" 2>&1 &
  echo $! >"$state.pid"
}

export -f scp systemd-sysusers systemctl
