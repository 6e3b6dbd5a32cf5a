/** Moves a URL's credentials to a header, so that no error shows them and a redirect can go without them. */
export function splitCredentials(address: URL): { url: URL; headers: Record<string, string> } {
  const url = new URL(address);
  if (!url.username && !url.password) return { url, headers: {} };
  const credentials = Buffer.from(percentDecode(`${url.username}:${url.password}`), 'latin1');
  url.username = url.password = '';
  return { url, headers: { authorization: `Basic ${credentials.toString('base64')}` } };
}

/** Gives a character for each byte. Unlike `decodeURIComponent`, it lets a lone % stand. */
export function percentDecode(text: string): string {
  return text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}
