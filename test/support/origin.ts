import { listen } from './listen.js';

/**
 * An origin on loopback until the test ends. `files` maps a path under `/photos/` to bytes, or to a function that
 * answers. It has its `url`, and the `requests` that came.
 */
export async function startOrigin(files) {
  const requests = [];
  const base = await listen((request, response) => {
    requests.push(request);
    const file = files[decodeURIComponent(request.url.split('?')[0].replace('/photos/', ''))];
    if (typeof file === 'function') file(response, request);
    else if (file) response.writeHead(200, { etag: `"${file.length}"` }).end(file);
    else response.writeHead(404).end();
  });
  return { url: `${base}/photos/`, requests };
}

/** An answer that stops half-way. `finish` sends the rest of the last one, which is `response`. */
export function halfOf(file) {
  const answer = (response) => {
    answer.response = response.writeHead(200, { 'content-length': file.length, etag: '"half"' });
    response.write(file.subarray(0, file.length >> 1));
  };
  answer.finish = () => answer.response.end(file.subarray(file.length >> 1));
  return answer;
}

export const redirect = (location) => (response) => response.writeHead(302, { location }).end();

/** Reads a body in the background: `bytes` counts, and `whole` resolves to the file, or to `undefined` if it broke. */
export function reading(response) {
  const state = { bytes: 0 };
  const chunks = [];
  const write = (chunk) => {
    state.bytes += chunk.length;
    chunks.push(chunk);
  };
  state.whole = response.body.pipeTo(new WritableStream({ write })).then(
    () => Buffer.concat(chunks),
    () => undefined,
  );
  return state;
}
