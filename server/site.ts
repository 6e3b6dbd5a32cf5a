import { readFile } from 'node:fs/promises';
import { handlerOf, type ImageHandler } from './handler.js';
import type { Library } from './libraries/library.js';
import type { Settings } from './options.js';
import { json, type Route, route, whole } from './router.js';

interface Site {
  library: Library;
  settings: Settings;
}

const PAGE_POLICY = "default-src 'self'; img-src blob: data:; frame-ancestors 'none'";

function asset(file: string, type: string): Route<Site>[2] {
  const headers = {
    'content-type': `${type}; charset=utf-8`,
    'cache-control': 'no-cache',
    'content-security-policy': PAGE_POLICY,
  };
  return async (_, { settings: { sizes } }) => {
    const text = await readFile(new URL(`./viewer/${file}`, import.meta.url), 'utf8');
    // The page offers only the sizes that the handler allows.
    return whole(sizes ? text.replace('<body>', `<body data-sizes="${sizes}">`) : text, headers);
  };
}

export const SITE_ROUTES: readonly Route<Site>[] = [
  ['GET', '/', asset('index.html', 'text/html')],
  ['GET', '/viewer.js', asset('viewer.js', 'text/javascript')],
  ['GET', '/viewer.css', asset('viewer.css', 'text/css')],
  ['GET', '/healthz', () => json({ status: 'ok' })],
  ['GET', '/images', async (_, { library }) => json((await library.list?.()) ?? [])],
];

/** What `rasterflow serve` answers: the image handler, with a health check and, unless it is guarded, the viewer. */
export function siteOf(library: Library, settings: Settings): ImageHandler {
  const images = handlerOf(library, settings);
  const routes = settings.isGuarded ? SITE_ROUTES.filter(([, path]) => path === '/healthz') : SITE_ROUTES;
  return (request) => route(routes, request, { library, settings }, images);
}
