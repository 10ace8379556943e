import { readdirSync, readFileSync, readlinkSync } from 'node:fs';

const LISTENING = '0A';

/** A process or a file descriptor may disappear while it is being read. */
function unlessGone(read) {
  try {
    return read();
  } catch {
    return '';
  }
}

function filesOpenIn(processGroup) {
  const groupOf = (pid) => unlessGone(() => readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ')[2]);
  const members = readdirSync('/proc').filter((pid) => /^\d+$/.test(pid) && groupOf(pid) === String(processGroup));
  return members.flatMap((pid) =>
    [...unlessGone(() => readdirSync(`/proc/${pid}/fd`))].map((fd) =>
      unlessGone(() => readlinkSync(`/proc/${pid}/fd/${fd}`)),
    ),
  );
}

/** Returns the TCP addresses that a process group listens on, from Linux's /proc. */
export function listenersOf(processGroup) {
  const open = filesOpenIn(processGroup);
  return ['tcp', 'tcp6']
    .flatMap((table) => unlessGone(() => readFileSync(`/proc/net/${table}`, 'utf8')).split('\n'))
    .map((row) => row.trim().split(/\s+/))
    .filter((row) => row[3] === LISTENING && open.includes(`socket:[${row[9]}]`))
    .map(([, local]) => {
      const [address, port] = local.split(':');
      return `${Buffer.from(address, 'hex').reverse().join('.')}:${Number.parseInt(port, 16)}`;
    });
}
