import { tap } from 'rxjs';
import { CanvasConsumer, fromEvents, type ImageError, observe, play, WireProducer } from '../../browser.js';
import { element } from './element.js';
import { Timeline } from './timeline.js';

/** More than this would not show on a screen. */
const FIT = '2560x2560';

const canvas = element<HTMLCanvasElement>('canvas');
const images = element<HTMLSelectElement>('image');
const rate = element<HTMLSelectElement>('rate');
const upload = element<HTMLInputElement>('upload');
let current: string | File | undefined;
let loading = new AbortController();

function showError(message = ''): void {
  Object.assign(element('error'), { textContent: message, hidden: message === '' });
}

function request(source: string | File, signal: AbortSignal): Promise<Response> {
  const query = new URLSearchParams({ fit: FIT, ...(rate.value && { rate: rate.value }) });
  if (source instanceof File) return fetch(`decode?${query}`, { method: 'POST', body: source, signal });
  return fetch(`images/${source.split('/').map(encodeURIComponent).join('/')}?${query}`, { signal });
}

async function show(source = current): Promise<void> {
  if (source === undefined) return;
  current = source;
  loading.abort();
  loading = new AbortController();
  const { signal } = loading;
  if (source instanceof File) images.selectedIndex = -1;
  Object.assign(canvas, { width: 0, height: 0 });
  element('hint').hidden = true;
  showError();

  const timeline = new Timeline();
  const response = await request(source, signal).catch(() => undefined);
  if (signal.aborted) return;
  if (!response) return showError('The server cannot be reached.');
  // The timeline has the calls as they arrive. The player then holds each frame until it is due.
  const arriving = observe(new WireProducer(response)).pipe(
    tap({
      next: (event) => timeline.add(event),
      error: ({ code }: ImageError) => timeline.end(code),
      complete: () => timeline.end(),
    }),
  );
  const player = play(fromEvents(arriving), { signal });
  player.addConsumer(new CanvasConsumer(canvas));
  const { error } = await player.startProduction();
  if (!signal.aborted) showError(error?.message);
}

async function listImages(): Promise<void> {
  const files: { name: string }[] = await (await fetch('images')).json();
  images.append(...files.map(({ name }) => new Option(name, name)));
  if (current === undefined) await show(files[0]?.name);
}

images.addEventListener('change', () => show(images.value));
rate.addEventListener('change', () => show());
element('again').addEventListener('click', () => show());
element('choose').addEventListener('click', () => upload.click());
upload.addEventListener('change', () => {
  show(upload.files?.[0]);
  upload.value = '';
});
for (const type of ['dragover', 'dragleave', 'drop'] as const) {
  document.addEventListener(type, (event) => {
    event.preventDefault();
    document.body.classList.toggle('dragging', type === 'dragover');
    if (type === 'drop') show(event.dataTransfer?.files[0]);
  });
}
listImages().catch(() => showError('The server cannot be reached.'));
