import { defaultFormats, folderStore, ImageError, storeImage } from 'rasterflow';
import { heicFormat } from 'rasterflow/heic';

const store = folderStore(process.env.UPLOADS ?? 'uploads');
const variants = { large: { width: 1600 } };
const formats = [...defaultFormats, heicFormat];

/** As `app/photos/route.ts`, this takes `fetch('/photos', { method: 'POST', body: file })`. */
export async function POST(request: Request): Promise<Response> {
  try {
    const image = await storeImage(request, { store, variants, formats, limits: { maxBytes: 20e6 } });
    return Response.json(image, { status: 201 });
  } catch (error) {
    if (!(error instanceof ImageError) || error.code === 'CONSUMER_FAILED') throw error;
    return Response.json({ code: error.code, message: error.message }, { status: 422 });
  }
}
