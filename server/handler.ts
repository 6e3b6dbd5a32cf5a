import { releaseSource } from '../producers/file-source.js';
import { abortable, LONGEST_TIMER_MS, onAbort } from '../src/async/promises.js';
import { Semaphore } from '../src/async/semaphore.js';
import { ImageError, toImageError } from '../src/protocol/errors.js';
import { enforce } from '../src/protocol/limits.js';
import { answerHeader, answerImage, answerUnchanged } from './answers.js';
import { cacheHeaders, isUnchanged } from './caching.js';
import { blameOrigin, notFound } from './http-error.js';
import { Job, type Workshop } from './job.js';
import type { Found, Library } from './libraries/library.js';
import { type ImageHandlerOptions, libraryOf, type Settings, settingsOf } from './options.js';
import { type Query, queryOf } from './query.js';
import { type Route, route } from './router.js';
import { Spool } from './spool.js';

/** A fetch handler. It never rejects: a failure is JSON with its status. */
export type ImageHandler = (request: Request) => Promise<Response>;

/**
 * Answers `GET /images/<path>`, `POST /decode` and `POST /probe`, and starts to send while the source still arrives.
 * Throws `IllegalArgumentException` for an option that is wrong.
 *
 * @example
 * const handle = createImageHandler({ origin: 'https://bucket.example/photos/', sizes: ['400x', '1600x'] });
 * const response = await handle(new Request('http://localhost/images/cat.jpg?format=auto&fit=400x'));
 */
export function createImageHandler(options: ImageHandlerOptions): ImageHandler {
  return handlerOf(libraryOf(options), settingsOf(options));
}

interface Service extends Workshop {
  library: Library;
}

export function handlerOf(library: Library, settings: Settings): ImageHandler {
  const service = { library, settings, places: new Semaphore(settings.concurrency) };
  return (request) =>
    route(IMAGE_ROUTES, request, service, () => {
      throw notFound('There is nothing at this address. Images are at /images/<path>');
    });
}

export const IMAGE_ROUTES: readonly Route<Service>[] = [
  [
    'GET',
    '/images/*',
    (request, service, name) => run(request, service, (job, query) => sendFound(job, query, service.library, name)),
  ],
  ['POST', '/decode', (request, service) => run(request, service, sendUpload)],
  ['POST', '/probe', (request, service) => run(request, service, async (job) => answerHeader(job, await spooled(job)))],
];

/** A bad query is refused before the job starts. An answer ends its job, and a failure before one does so here. */
async function run(
  request: Request,
  service: Service,
  answer: (job: Job, query: Query) => Promise<Response>,
): Promise<Response> {
  const query = queryOf(request, service.settings);
  const job = new Job(request, service);
  try {
    return await answer(job, query);
  } catch (error) {
    const failure = job.explain(error);
    job.end();
    throw job.hasOrigin ? blameOrigin(failure) : failure;
  }
}

async function sendFound(job: Job, query: Query, library: Library, name: string): Promise<Response> {
  const found = await (library.isRemote ? findRemote(job, library, name) : library.find(name, job.signal));
  if (!found) throw notFound('There is no such image');
  const caching = cacheHeaders(job, query, found.validator);
  if (query.encoding && isUnchanged(job.request, caching.etag)) return answerUnchanged(job, caching);
  await job.takeTurn();
  return answerImage(job, found.source, query, caching);
}

/** A request waits for its turn before it opens a connection, so that the places bound those too. */
async function findRemote(job: Job, library: Library, name: string): Promise<Found | undefined> {
  await job.takeTurn();
  job.hasOrigin = true;
  const finding = library.find(name, job.signal).then(
    (found) => {
      if (found) onAbort(job.signal, () => releaseSource(found.source));
      return found;
    },
    (error: unknown) => Promise.reject(toImageError(error, 'SOURCE_FAILED', 'The source failed')),
  );
  const { idleTimeoutMs } = job.settings.limits;
  const silence = new ImageError('TIMEOUT', `The origin sent nothing for ${idleTimeoutMs} ms (limits.idleTimeoutMs)`);
  const timer = setTimeout(() => job.end(silence), Math.min(idleTimeoutMs, LONGEST_TIMER_MS));
  return abortable(finding, job.signal).finally(() => clearTimeout(timer));
}

async function sendUpload(job: Job, query: Query): Promise<Response> {
  enforce(job.settings.limits, 'maxBytes', Number(job.request.headers.get('content-length')) || 0);
  return answerImage(job, await spooled(job), query, { 'cache-control': 'no-store' });
}

/** The body is read even while it waits for its turn, or a client that has left would keep its place. */
async function spooled(job: Job): Promise<Spool> {
  const spool = new Spool(job.request, job.settings.limits, job.signal);
  await job.takeTurn();
  return spool;
}
