'use client';

/** Turns `<Image src="/cat.jpg" … />` into the URL of a variant. Next.js also passes `quality`, which the variant fixes. */
export default function imageLoader({ src, width }: { src: string; width: number }): string {
  return `/media/images/${src.replace(/^\//, '')}?variant=${width <= 400 ? 'small' : 'large'}`;
}
