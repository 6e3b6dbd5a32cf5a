import express, { type Express } from 'express';
import { createImageHandler, toNodeListener } from 'rasterflow/server';

const variants = { small: { width: 400 }, large: { width: 1600 } };

/** Serves `/media/images/cat.jpg?variant=small` from the files under `origin`. */
export function expressApp(origin: string): Express {
  const handle = createImageHandler({ origin, variants });
  return express().use('/media', toNodeListener(handle));
}
