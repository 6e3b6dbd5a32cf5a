import express, { type ErrorRequestHandler, type Express } from 'express';
import multer, { MulterError, type StorageEngine } from 'multer';
import { ImageError, type ImageStore, type StoredImage, storeImage } from 'rasterflow';

declare global {
  namespace Express.Multer {
    interface File {
      image: StoredImage;
    }
  }
}

const variants = { large: { width: 1600 } };

/** Takes a form's field `photo`. If a later part of the form is refused, the image is removed again. */
export function multerApp(store: ImageStore): Express {
  const storage: StorageEngine = {
    _handleFile(_request, file, done) {
      storeImage(file.stream, { store, variants }).then((image) => done(null, { image }), done);
    },
    _removeFile(_request, { image }, done) {
      const files = [image.original, ...Object.values(image.variants)];
      Promise.all(files.map((file) => file && store.remove(file.key))).then(() => done(null), done);
    },
  };
  const refuse: ErrorRequestHandler = (error, _request, response, next) => {
    const isRefusal = error instanceof MulterError || (error instanceof ImageError && error.code !== 'CONSUMER_FAILED');
    if (isRefusal) response.status(422).send(error.code);
    else next(error);
  };
  const photo = multer({ storage, limits: { fileSize: 20e6 } }).single('photo');
  return express()
    .post('/photos', photo, ({ file }, response) => response.status(file ? 201 : 400).json(file?.image))
    .use(refuse);
}
