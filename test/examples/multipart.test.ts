import { readdirSync } from 'node:fs';
import express from 'express';
import { expect, test } from 'vitest';
import { multipartUpload } from '../../examples/multipart-upload.js';
import { noise, picture } from '../support/builders/pictures.js';
import { scratch } from '../support/files.js';
import { listen } from '../support/listen.js';

test('a form is answered although its first file is refused', async () => {
  const path = scratch();
  const base = await listen(express().post('/', multipartUpload(path())));
  const body = new FormData();
  body.append('photo', new Blob([noise(3e6)]), 'junk.bin');
  body.append('photo', new Blob([await picture(1000, 500).jpeg().toBuffer()]), 'photo.jpg');
  const [junk, photo] = await (await fetch(base, { method: 'POST', body })).json();
  expect([junk, readdirSync(path())]).toEqual([{ filename: 'junk.bin', error: 'UNSUPPORTED_FORMAT' }, [photo.file]]);
});
