import static java.nio.charset.StandardCharsets.UTF_8;

import java.awt.color.ColorSpace;
import java.awt.image.BufferedImage;
import java.awt.image.ColorModel;
import java.awt.image.ComponentColorModel;
import java.awt.image.DataBuffer;
import java.io.*;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.*;
import java.util.concurrent.*;
import javax.imageio.ImageIO;
import javax.imageio.ImageReader;
import javax.imageio.stream.ImageInputStream;
import javax.imageio.stream.MemoryCacheImageInputStream;

/**
 * Reads images with ImageIO, and answers in the wire format (docs/wire-format.md). channel.ts describes the messages.
 * It is one file because Java runs only a single file from source.
 */
public final class Bridge {
  static final int GREETING = 0;
  static final int HANG_UP = -1;
  static final long STUCK_MS = 5000;
  static final byte[] EMPTY = {};
  static final Map<Integer, Conversation> conversations = new ConcurrentHashMap<>();
  static DataOutputStream output;

  public static void main(String[] args) {
    try {
      boolean windows = File.separatorChar == '\\';
      FileDescriptor own = windows ? null : descriptor(3);
      output = new DataOutputStream(new BufferedOutputStream(new FileOutputStream(windows ? FileDescriptor.out : own)));
      System.setOut(System.err);
      ImageIO.scanForPlugins();
      listen(new DataInputStream(new BufferedInputStream(new FileInputStream(windows ? FileDescriptor.in : own))));
    } catch (Throwable error) {
      error.printStackTrace();
    }
    // The channel has ended, so Node has. No thread of a plug-in may keep this process alive.
    Runtime.getRuntime().halt(1);
  }

  static FileDescriptor descriptor(int number) throws ReflectiveOperationException {
    FileDescriptor descriptor = new FileDescriptor();
    Field field = FileDescriptor.class.getDeclaredField("fd");
    field.setAccessible(true);
    field.setInt(descriptor, number);
    return descriptor;
  }

  static void listen(DataInputStream input) throws IOException {
    for (int newest = GREETING; ; ) {
      int id = input.readInt();
      int length = input.readInt();
      byte[] message = input.readNBytes(Math.max(0, length));
      Conversation known = conversations.get(id);
      if (id == GREETING) {
        send(GREETING, EMPTY);
      } else if (known != null) {
        if (length == HANG_UP) known.cancel();
        else known.replies.add(message);
      } else if (id > newest && length != HANG_UP) {
        newest = id;
        new Conversation(id, new String(message, UTF_8).split(" ")).start();
      }
    }
  }

  /** A message of null hangs up. */
  static synchronized void send(int id, byte[] message) throws IOException {
    output.writeInt(id);
    output.writeInt(message == null ? HANG_UP : message.length);
    if (message != null) output.write(message);
    output.flush();
  }
}

/** One image, on a thread of its own. As a stream, it is the file's bytes, which it asks Node for. */
final class Conversation extends InputStream {
  final BlockingQueue<byte[]> replies = new LinkedBlockingQueue<>();
  private final int id;
  private final Thread thread;
  private volatile boolean cancelled;
  private ByteArrayInputStream chunk = new ByteArrayInputStream(Bridge.EMPTY);

  Conversation(int id, String[] request) {
    this.id = id;
    thread = new Thread(() -> run(Double.parseDouble(request[0]), (int) Double.parseDouble(request[1])));
  }

  void start() {
    Bridge.conversations.put(id, this);
    thread.start();
  }

  /** A plug-in that does not stop can only be ended with the VM, which waits until it has no other image. */
  void cancel() {
    Bridge.conversations.remove(id);
    cancelled = true;
    replies.add(Bridge.EMPTY);
    CompletableFuture.delayedExecutor(Bridge.STUCK_MS, TimeUnit.MILLISECONDS).execute(() -> {
      if (thread.isAlive() && Bridge.conversations.isEmpty()) Runtime.getRuntime().halt(1);
      if (thread.isAlive()) cancel();
    });
  }

  byte[] ask(byte[] message) throws IOException {
    try {
      if (!cancelled) Bridge.send(id, message);
      byte[] reply = cancelled ? null : replies.take();
      if (!cancelled) return reply;
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    }
    throw new InterruptedIOException("The image is no longer wanted");
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    if (chunk.available() == 0) chunk = new ByteArrayInputStream(ask(Bridge.EMPTY));
    return chunk.read(target, offset, length);
  }

  private void run(double maxPixels, int page) {
    try (Closeable hangUp = () -> Bridge.send(id, null)) {
      new Decoder(this).answer(maxPixels, page);
    } catch (IOException cancelledOrClosed) {
      // Nobody is left to tell.
    } finally {
      Bridge.conversations.remove(id);
    }
  }
}

/** One file through ImageIO, into wire records. */
final class Decoder {
  private static final int INIT = 1, PALETTE = 2, PIXELS = 3, DONE = 7, ERROR = 8;
  private static final int INDEXED = 0, RGBA = 1, RGBA16 = 2;
  private static final int HAS_ALPHA = 1, TOP_DOWN = 4, HAS_PAGES = 16;
  private static final int GRAY = 0, RGB = 2;
  private static final int BAND_PIXELS = 1 << 16;
  private static final int MAX_MESSAGE_CHARS = 500;
  private final Conversation node;

  Decoder(Conversation node) {
    this.node = node;
  }

  void answer(double maxPixels, int page) throws IOException {
    node.ask(new byte[] {'R', 'F', 'L', 'W', 1});
    try (ImageInputStream file = new MemoryCacheImageInputStream(node)) {
      Iterator<ImageReader> readers = ImageIO.getImageReaders(file);
      if (readers.hasNext()) read(readers.next(), file, maxPixels, page);
      else fail("UNSUPPORTED_FORMAT No ImageIO plug-in on the Java class path reads it");
    } catch (OutOfMemoryError error) {
      fail("LIMIT_EXCEEDED The image needs more than Java's heap of " + (Runtime.getRuntime().maxMemory() >> 20) + " MiB (maxHeapMb)");
    } catch (LinkageError error) {
      fail("UNSUPPORTED_FORMAT Its ImageIO plug-in needs another jar on the Java class path: " + error);
    } catch (Throwable error) {
      boolean cut = error instanceof EOFException || error.getCause() instanceof EOFException;
      fail(cut ? "TRUNCATED The file is cut short" : "CORRUPT ImageIO could not read the file: " + error);
    }
  }

  private void read(ImageReader reader, ImageInputStream file, double maxPixels, int wanted) throws IOException {
    try {
      reader.setInput(file, false, true);
      int pages = reader.getNumImages(wanted > 0);
      int page = wanted < pages ? wanted : 0;
      int width = reader.getWidth(page), height = reader.getHeight(page);
      boolean refused = page != wanted || (double) width * height > maxPixels;
      // Some plug-ins allocate the image to tell its type. Node refuses by the size or the page, and says why.
      ColorModel model = refused ? ColorModel.getRGBdefault() : reader.getImageTypes(page).next().getColorModel();
      if (model instanceof ComponentColorModel && model.getTransferType() == DataBuffer.TYPE_INT) {
        // The PSD plug-in keeps the bits of floats in these, which nothing in the type tells.
        fail("UNSUPPORTED_FORMAT It has 32 bits a channel, which ImageIO converts wrongly");
        return;
      }
      sendInit(reader.getFormatName().toLowerCase(Locale.ROOT), width, height, pages, model);
      if (refused) return;
      sendPixels(reader.read(page));
      send(DONE, ByteBuffer.allocate(0));
    } finally {
      reader.dispose();
    }
  }

  private void sendInit(String format, int width, int height, int pages, ColorModel model) throws IOException {
    // An icon's transparency is a mask, which its type does not show.
    boolean alpha = model.hasAlpha() || format.equals("ico") || format.equals("cur");
    byte[] name = format.getBytes(UTF_8);
    ByteBuffer body = ByteBuffer.allocate(20 + name.length).putInt(width).putInt(height).putInt(0).putInt(Math.max(0, pages));
    body.put((byte) (TOP_DOWN | (alpha ? HAS_ALPHA : 0) | (pages > 1 ? HAS_PAGES : 0)));
    body.put((byte) (isGray(model) ? GRAY : RGB)).put((byte) (isDeep(model) ? 16 : 8)).put((byte) 1);
    send(INIT, body.put(name));
  }

  private void sendPixels(BufferedImage image) throws IOException {
    ColorModel model = image.getColorModel();
    int encoding = isDeep(model) ? RGBA16 : isGray(model) && !model.hasAlpha() ? INDEXED : RGBA;
    if (encoding == INDEXED) {
      ByteBuffer ramp = ByteBuffer.allocate(4 * 256);
      for (int level = 0; level < 256; level++) ramp.putInt(level * 0x01010100 + 0xff);
      send(PALETTE, ramp);
    }
    int width = image.getWidth(), step = Math.max(1, BAND_PIXELS / width);
    for (int y = 0; y < image.getHeight(); y += step) {
      int rows = Math.min(step, image.getHeight() - y);
      ByteBuffer body = ByteBuffer.allocate(18 + width * rows * (encoding == INDEXED ? 1 : 4 * encoding));
      body.putInt(0).putInt(y).putInt(width).putInt(rows).put((byte) encoding).put((byte) 0);
      if (isPlain(model)) putSamples(image.getRaster().getPixels(0, y, width, rows, (int[]) null), model, encoding, body);
      else for (int argb : image.getRGB(0, y, width, rows, null, 0, width)) body.putInt(Integer.rotateLeft(argb, 8));
      send(PIXELS, body);
    }
  }

  private static void putSamples(int[] samples, ColorModel model, int encoding, ByteBuffer body) {
    int bands = model.getNumComponents(), colors = model.getNumColorComponents();
    long max = encoding == RGBA16 ? 0xffff : 0xff, stored = (1L << model.getComponentSize(0)) - 1;
    body.order(ByteOrder.LITTLE_ENDIAN);
    for (int at = 0; at < samples.length; at += bands) {
      for (int channel = 0; channel < (encoding == INDEXED ? 1 : 4); channel++) {
        long sample = channel < 3 ? samples[at + channel % colors] : model.hasAlpha() ? samples[at + colors] : stored;
        long value = (sample * max + stored / 2) / stored;
        if (encoding == RGBA16) body.putShort((short) value);
        else body.put((byte) value);
      }
    }
  }

  /** Whether the samples are sRGB as they are. getRGB would drop 16 bits, and take grey for linear light. */
  private static boolean isPlain(ColorModel model) {
    ColorSpace space = model.getColorSpace();
    boolean whole = model.getTransferType() == DataBuffer.TYPE_BYTE || model.getTransferType() == DataBuffer.TYPE_USHORT;
    return model instanceof ComponentColorModel && whole && !model.isAlphaPremultiplied()
        && (space.isCS_sRGB() || space.getType() == ColorSpace.TYPE_GRAY);
  }

  private static boolean isGray(ColorModel model) {
    return isPlain(model) && model.getNumColorComponents() == 1;
  }

  private static boolean isDeep(ColorModel model) {
    return isPlain(model) && model.getComponentSize(0) > 8;
  }

  private void fail(String text) throws IOException {
    send(ERROR, ByteBuffer.wrap(text.substring(0, Math.min(text.length(), MAX_MESSAGE_CHARS)).getBytes(UTF_8)));
  }

  private void send(int tag, ByteBuffer body) throws IOException {
    node.ask(ByteBuffer.allocate(5 + body.capacity()).put((byte) tag).putInt(body.capacity()).put(body.array()).array());
  }
}
