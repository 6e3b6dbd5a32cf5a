import { releaseSource } from '../producers/file-source.js';
import { abortable, LONGEST_TIMER_MS, onAbort } from '../src/async/promises.js';
import { Semaphore } from '../src/async/semaphore.js';
import { ImageError, toImageError } from '../src/protocol/errors.js';
import { enforce } from '../src/protocol/limits.js';
import { answerHeader, answerImage, answerUnchanged } from './answers.js';
import { Caching, isConditional } from './caching.js';
import { blameOrigin, HttpError, notFound } from './http-error.js';
import { Job, type Workshop } from './job.js';
import type { Found, Library } from './libraries/library.js';
import { type ImageHandlerOptions, libraryOf, type Settings, settingsOf } from './options.js';
import { type Query, queryOf } from './query.js';
import { type Route, route } from './router.js';
import { Spool } from './spool.js';

/** A fetch handler. It never rejects: a failure is JSON with its status. */
export type ImageHandler = (request: Request) => Promise<Response>;

/**
 * Answers `GET /images/<path>`, and starts to send while the source still arrives. Without `variants` or `signingKeys`
 * it makes any size for anybody, and also has `POST /decode` and `POST /probe`.
 * Throws `IllegalArgumentException` for an option that is wrong.
 *
 * @example
 * const handle = createImageHandler({ origin: 'https://bucket.example/photos/', variants: { small: { width: 400 } } });
 * const response = await handle(new Request('http://localhost/images/cat.jpg?variant=small'));
 */
export function createImageHandler(options: ImageHandlerOptions): ImageHandler {
  return handlerOf(libraryOf(options), settingsOf(options));
}

interface Service extends Workshop {
  library: Library;
}

export function handlerOf(library: Library, settings: Settings): ImageHandler {
  const service = { library, settings, places: new Semaphore(settings.concurrency) };
  const routes = settings.isGuarded ? IMAGE_ROUTES.filter(([method]) => method === 'GET') : IMAGE_ROUTES;
  return (request) =>
    route(routes, request, service, () => {
      throw notFound('There is nothing at this address. Images are at /images/<path>');
    });
}

export const IMAGE_ROUTES: readonly Route<Service>[] = [
  ['GET', '/images/*', running(sendFound)],
  ['POST', '/decode', running(sendUpload)],
  ['POST', '/probe', running(async (job) => answerHeader(job, await spooled(job)))],
];

/** A bad query is refused before the job starts. An answer ends its job, and a failure before one does so here. */
function running(
  answer: (job: Job, query: Query, library: Library, name: string) => Promise<Response>,
): Route<Service>[2] {
  return async (request, service, name) => {
    const query = queryOf(request, name, service.settings);
    const job = new Job(request, service);
    try {
      return await answer(job, query, service.library, name);
    } catch (error) {
      const failure = job.explain(error);
      job.end();
      throw job.hasOrigin ? blameOrigin(failure) : failure;
    }
  };
}

async function sendFound(job: Job, query: Query, library: Library, name: string): Promise<Response> {
  const { describe, find, isRemote } = library;
  const isRevalidation = query.encoding !== undefined && isConditional(job);
  const version = isRevalidation && describe && (await askRemote(job, () => describe(name, job.signal)));
  const known = version ? new Caching(job, query, version) : undefined;
  if (known?.isUnchanged) return answerUnchanged(job, known.headers());

  const finding = async (): Promise<Found | undefined> => {
    const found = await find(name, job.signal);
    if (found && isRemote) onAbort(job.signal, () => releaseSource(found.source));
    return found;
  };
  const found = await (isRemote ? askRemote(job, finding) : finding());
  if (!found) throw notFound('There is no such image');
  const caching = new Caching(job, query, found);
  if (isRevalidation && caching.isUnchanged) return answerUnchanged(job, caching.headers());
  await job.takeTurn();
  return answerImage(job, found.source, query, () => caching.headers());
}

/** A request waits for its turn before it opens a connection, so that the places bound those too. */
async function askRemote<T>(job: Job, ask: () => Promise<T>): Promise<T> {
  await job.takeTurn();
  job.hasOrigin = true;
  const asking = ask().catch((error: unknown) => {
    throw error instanceof HttpError ? error : toImageError(error, 'SOURCE_FAILED', 'The source failed');
  });
  const { idleTimeoutMs } = job.settings.limits;
  const silence = new ImageError('TIMEOUT', `The origin sent nothing for ${idleTimeoutMs} ms (limits.idleTimeoutMs)`);
  const timer = setTimeout(() => job.end(silence), Math.min(idleTimeoutMs, LONGEST_TIMER_MS));
  return abortable(asking, job.signal).finally(() => clearTimeout(timer));
}

async function sendUpload(job: Job, query: Query): Promise<Response> {
  enforce(job.settings.limits, 'maxBytes', Number(job.request.headers.get('content-length')) || 0);
  return answerImage(job, await spooled(job), query, () => ({ 'cache-control': 'no-store' }));
}

/** The body is read even while it waits for its turn, or a client that has left would keep its place. */
async function spooled(job: Job): Promise<Spool> {
  const spool = new Spool(job.request, job.settings.limits, job.signal);
  await job.takeTurn();
  return spool;
}
