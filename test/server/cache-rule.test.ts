import { expect, test } from 'vitest';
import { narrowest, ruleIn, ruleOf } from '../../server/cache-rule.js';

test('an age and a lifetime beyond all numbers make an answer stale', () => {
  const endless = '9'.repeat(400);
  const rule = ruleIn(new Headers({ 'cache-control': `max-age=${endless}`, age: endless }));
  expect(narrowest(ruleOf(60), rule)).toBe('public, max-age=0');
});
