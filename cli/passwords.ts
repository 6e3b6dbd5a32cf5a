// A URL from the command line is echoed by Node's errors and by commander's as well as ours, so output is filtered.

const SCHEME = /[a-z][a-z\d+.-]*:\/\//i;

/** `text` with `***` for the password of each URL on the command line. */
export function hidePasswords(text: string): string {
  return process.argv
    .flatMap((argument) => passwordIn(argument) ?? [])
    .flatMap((password) => [password, JSON.stringify(password).slice(1, -1)])
    .reduce((hidden, password) => hidden.replaceAll(`:${password}@`, ':***@'), text);
}

/** As it was typed, which `URL` does not tell. */
function passwordIn(argument: string): string | undefined {
  const start = argument.search(SCHEME);
  if (start < 0) return undefined;
  const url = argument.slice(start);
  const rest = url.replace(SCHEME, '');
  // A password with a bare / ? or # ends the authority too soon, and is a password all the same.
  const isSound = URL.canParse(url) && !/^[^:/?#]*:[/?#]/.test(rest);
  const authority = isSound ? rest.split(/[/?#]/)[0] : rest;
  return /^[^:]*:(.+)@/s.exec(authority)?.[1];
}
