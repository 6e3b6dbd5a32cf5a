import {
  ConnectionPointContainer,
  defineType,
  ImageProducer,
  InvalidListenerException,
  ListenerExistException,
  XConnectionPoint,
  XConnectionPointContainer,
  XImageConsumer,
  XImageProducer,
  XInterface,
  XProgressListener,
  XSizeChooser,
} from 'rasterflow';
import { expect, test } from 'vitest';

const XAlarm = defineType('XAlarm', ['ring']);
const XWinder = defineType('XWinder', ['wind']);

class Clock extends ConnectionPointContainer {
  alarms = this.addConnectionPoint(XAlarm);
  winder = this.addConnectionPoint(XWinder, { unicast: true });
}

test('a point and its container find each other, and share their listeners', () => {
  const clock = new Clock();
  const alarm = { ring() {} };
  expect(clock.getConnectionPointTypes()).toEqual([XAlarm, XWinder]);
  expect(clock.queryConnectionPoint(XAlarm)).toBe(clock.alarms);
  expect(clock.alarms.getConnectionPointContainer()).toBe(clock);
  clock.advise(XAlarm, alarm);
  clock.alarms.advise(alarm);
  expect(clock.alarms.getConnections()).toEqual([alarm, alarm]);
  clock.unadvise(XAlarm, alarm);
  clock.unadvise(XAlarm, { ring() {} });
  expect(clock.alarms.getConnections()).toEqual([alarm]);
});

test('an unsupported type has no point, and advising it does nothing', () => {
  const clock = new Clock();
  clock.advise(XImageConsumer, {});
  expect(clock.queryConnectionPoint(XImageConsumer)).toBeNull();
});

test('a point refuses a wrong shape, and a second listener if it is unicast', () => {
  const { alarms, winder } = new Clock();
  const first = { wind() {} };
  for (const wrong of [first, null]) expect(() => alarms.advise(wrong)).toThrow(InvalidListenerException);
  winder.advise(first);
  expect(() => winder.advise({ wind() {} })).toThrow(ListenerExistException);
  winder.unadvise(first);
  expect(() => winder.advise({ wind() {} })).not.toThrow();
});

test('queryInterface tells what an object is', () => {
  const producer = new ImageProducer('a.png');
  for (const type of [XInterface, XImageProducer, XConnectionPointContainer]) {
    expect(producer.queryInterface(type)).toBe(producer);
  }
  expect(producer.queryInterface(XConnectionPoint)).toBeUndefined();
  expect(producer.getConnectionPointTypes()).toEqual([XImageConsumer, XProgressListener, XSizeChooser]);
});
