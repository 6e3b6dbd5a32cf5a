import { once } from 'node:events';
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';
import { start } from './command.js';

/** `rasterflow serve` on a free port, until the test ends. */
export async function serve(...args) {
  const { child, done } = start('serve', '--port', '0', ...args);
  onTestFinished(() => void child.kill('SIGKILL'));
  const [line] = await once(child.stdout, 'data');
  const [url] = /http:\S+/.exec(line);
  const post = (path, body, options) => fetch(url + path, { method: 'POST', body, duplex: 'half', ...options });
  return {
    url,
    child,
    done,
    post,
    get: (path, options) => fetch(url + path, options),
    raw: (...request) => rawRequest(url, ...request),
  };
}

/** A request as it is typed, on a socket that reads nothing until `answer` is called. */
function rawRequest(url, line, headers = {}) {
  const { port, host } = new URL(url);
  const socket = connect(port, '127.0.0.1')
    .on('error', () => {})
    .pause();
  onTestFinished(() => void socket.destroy());
  const fields = Object.entries({ host, ...headers }).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.write(`${line}\r\n${fields.join('')}\r\n`);
  return {
    socket,
    send: (bytes) => new Promise((resolve) => socket.write(bytes, resolve)),
    status: async () => Number((await once(socket.resume(), 'data'))[0].toString().split(' ')[1]),
    /** For HTTP/1.0, whose body runs to the end of the connection. */
    async answer() {
      const bytes = Buffer.concat(await socket.toArray());
      return bytes.subarray(bytes.indexOf('\r\n\r\n') + 4);
    },
  };
}
