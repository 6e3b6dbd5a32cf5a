import { tap } from 'rxjs';
import { CanvasConsumer, fromEvents, type ImageError, observe, play, WireProducer } from '../../browser.js';
import { element } from './element.js';
import { showResized } from './resized.js';
import { addressOf, request, type Source, UNREACHABLE } from './source.js';
import { Timeline } from './timeline.js';

/** More than this would not show on a screen. */
const FIT = 'fit=2560x2560';
/** A server with `--sizes` gives no others. */
const ALLOWED_SIZES = document.body.dataset.sizes?.split(',');

const canvas = element<HTMLCanvasElement>('canvas');
const images = element<HTMLSelectElement>('image');
const path = element<HTMLInputElement>('path');
const size = element<HTMLSelectElement>('size');
const format = element<HTMLSelectElement>('format');
const rate = element<HTMLSelectElement>('rate');
const upload = element<HTMLInputElement>('upload');
let current: Source | undefined;
let loading = new AbortController();

function showError(message = ''): void {
  Object.assign(element('error'), { textContent: message, hidden: message === '' });
}

function resize(): void {
  if (current !== undefined) showResized(current, `format=${format.value}`, size.value);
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
  resize();

  const timeline = new Timeline();
  const address = addressOf(source, ALLOWED_SIZES ? size.value : FIT, rate.value && `rate=${rate.value}`);
  const response = await request(source, address, { signal });
  if (signal.aborted) return;
  if (!response) return showError(UNREACHABLE);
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
  if (files.length === 0) askForPath();
  if (current === undefined) await show(files[0]?.name);
}

/** An origin has no list. */
function askForPath(): void {
  images.closest('label')?.toggleAttribute('hidden', true);
  path.closest('label')?.toggleAttribute('hidden', false);
  element('hint').textContent = "Type an image's path, or drop a file here.";
}

if (ALLOWED_SIZES) {
  size.replaceChildren(...ALLOWED_SIZES.map((box) => new Option(`Inside ${box}`, `fit=${box}`)));
  rate.closest('label')?.toggleAttribute('hidden', true);
}
path.addEventListener('change', () => show(path.value));
size.addEventListener('change', () => (ALLOWED_SIZES ? show() : resize()));
format.addEventListener('change', resize);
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
listImages().catch(() => showError(UNREACHABLE));
