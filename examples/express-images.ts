import express, { type Express } from 'express';
import { createImageHandler, toNodeListener } from 'rasterflow/server';

/** Serves `/media/images/cat.jpg?format=auto&fit=400x` from the files under `origin`. */
export function expressApp(origin: string): Express {
  const handle = createImageHandler({ origin, sizes: ['400x', '1600x', '64x64'] });
  return express().use('/media', toNodeListener(handle));
}
