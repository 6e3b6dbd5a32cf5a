import static java.nio.charset.StandardCharsets.UTF_8;

import java.awt.color.ColorSpace;
import java.awt.color.ICC_ColorSpace;
import java.awt.image.BufferedImage;
import java.awt.image.ColorConvertOp;
import java.awt.image.ColorModel;
import java.awt.image.ComponentColorModel;
import java.awt.image.DataBuffer;
import java.awt.image.Raster;
import java.awt.image.WritableRaster;
import java.io.*;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.*;
import java.util.concurrent.*;
import javax.imageio.ImageIO;
import javax.imageio.ImageReadParam;
import javax.imageio.ImageReader;
import javax.imageio.ImageTypeSpecifier;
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
      String format = reader.getFormatName().toLowerCase(Locale.ROOT);
      // Before the plug-in has the file, since it discards what it has read.
      boolean cut = format.equals("pcx") && Pcx.isCut(file);
      reader.setInput(file, false, true);
      int pages = countPages(reader, wanted);
      int page = wanted < pages ? wanted : 0;
      int width = reader.getWidth(page), height = reader.getHeight(page);
      boolean refused = page != wanted || (double) width * height > maxPixels;
      // Some plug-ins allocate the image to tell its type. Node refuses by the size or the page, and says why.
      ImageTypeSpecifier profiled = refused ? null : profiledGrayType(reader, page);
      ColorModel model = refused ? ColorModel.getRGBdefault() : reader.getImageTypes(page).next().getColorModel();
      if (model instanceof ComponentColorModel && model.getTransferType() == DataBuffer.TYPE_INT) {
        // The PSD plug-in keeps the bits of floats in these, which nothing in the type tells.
        fail("UNSUPPORTED_FORMAT It has 32 bits a channel, which ImageIO converts wrongly");
        return;
      }
      sendInit(format, width, height, pages, model);
      if (refused) return;
      if (cut) throw new EOFException();
      ImageReadParam param = reader.getDefaultReadParam();
      param.setDestinationType(profiled);
      sendPixels(profiled == null ? reader.read(page) : reader.read(page, param));
      send(DONE, ByteBuffer.allocate(0));
    } finally {
      reader.dispose();
    }
  }

  /** Negative if unknown. A format without a directory, such as ICNS, has to be searched. */
  private static int countPages(ImageReader reader, int wanted) throws IOException {
    int known = reader.getNumImages(false);
    try {
      return known < 0 ? reader.getNumImages(true) : known;
    } catch (IOException | RuntimeException damaged) {
      // The first page may be whole all the same.
      if (wanted == 0) return known;
      throw damaged;
    }
  }

  /** The type that keeps a grey image in its profile, or null. Left alone, a plug-in converts it to linear light. */
  private static ImageTypeSpecifier profiledGrayType(ImageReader reader, int page) throws IOException {
    for (Iterator<ImageTypeSpecifier> types = reader.getImageTypes(page); types.hasNext(); ) {
      ImageTypeSpecifier type = types.next();
      if (!isGray(type.getColorModel())) return null;
      if (Profile.isIn(type.getColorModel())) return type;
    }
    return null;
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
    Profile profile = hasSamples(model) && Profile.isIn(model) ? new Profile(model) : null;
    int width = image.getWidth(), step = Math.max(1, BAND_PIXELS / width);
    for (int y = 0; y < image.getHeight(); y += step) {
      int rows = Math.min(step, image.getHeight() - y);
      ByteBuffer body = ByteBuffer.allocate(18 + width * rows * (encoding == INDEXED ? 1 : 4 * encoding));
      body.putInt(0).putInt(y).putInt(width).putInt(rows).put((byte) encoding).put((byte) 0);
      if (hasSamples(model)) {
        int[] samples = image.getRaster().getPixels(0, y, width, rows, (int[]) null);
        if (profile != null) profile.convertToSrgb(samples);
        putSamples(samples, model, encoding, body);
      } else {
        for (int argb : image.getRGB(0, y, width, rows, null, 0, width)) body.putInt(Integer.rotateLeft(argb, 8));
      }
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

  /** Whether the samples are sRGB, or have a profile that makes them so. getRGB would drop 16 bits, and take grey for linear light. */
  private static boolean hasSamples(ColorModel model) {
    ColorSpace space = model.getColorSpace();
    boolean whole = model.getTransferType() == DataBuffer.TYPE_BYTE || model.getTransferType() == DataBuffer.TYPE_USHORT;
    return model instanceof ComponentColorModel && whole && !model.isAlphaPremultiplied()
        && (space.isCS_sRGB() || space.getType() == ColorSpace.TYPE_GRAY || Profile.isIn(model));
  }

  private static boolean isGray(ColorModel model) {
    return hasSamples(model) && model.getNumColorComponents() == 1;
  }

  private static boolean isDeep(ColorModel model) {
    return hasSamples(model) && model.getComponentSize(0) > 8;
  }

  private void fail(String text) throws IOException {
    send(ERROR, ByteBuffer.wrap(text.substring(0, Math.min(text.length(), MAX_MESSAGE_CHARS)).getBytes(UTF_8)));
  }

  private void send(int tag, ByteBuffer body) throws IOException {
    node.ask(ByteBuffer.allocate(5 + body.capacity()).put((byte) tag).putInt(body.capacity()).put(body.array()).array());
  }
}

/** An image's ICC profile, applied with 16 bits a channel. */
final class Profile {
  private static final long MAX = 0xffff;
  private final ColorModel model;
  private final ColorConvertOp conversion;

  Profile(ColorModel model) {
    this.model = model;
    conversion = new ColorConvertOp(model.getColorSpace(), ColorSpace.getInstance(ColorSpace.CS_sRGB), null);
  }

  /** Java's own grey does not count: plug-ins name it for a file without a profile. */
  static boolean isIn(ColorModel model) {
    ColorSpace space = model.getColorSpace();
    return space instanceof ICC_ColorSpace && !space.isCS_sRGB() && space != ColorSpace.getInstance(ColorSpace.CS_GRAY);
  }

  /** In place, at the model's depth. Grey stays one sample, and of CMYK the first three become RGB. */
  void convertToSrgb(int[] samples) {
    int bands = model.getNumComponents(), colors = model.getNumColorComponents(), count = samples.length / bands;
    long stored = (1L << model.getComponentSize(0)) - 1;
    WritableRaster source = Raster.createInterleavedRaster(DataBuffer.TYPE_USHORT, count, 1, colors, null);
    for (int i = 0; i < count * colors; i++) {
      source.getDataBuffer().setElem(i, (int) (samples[i / colors * bands + i % colors] * MAX / stored));
    }
    WritableRaster target = Raster.createInterleavedRaster(DataBuffer.TYPE_USHORT, count, 1, 3, null);
    DataBuffer rgb = conversion.filter(source, target).getDataBuffer();
    for (int pixel = 0; pixel < count; pixel++) {
      for (int channel = 0; channel < Math.min(colors, 3); channel++) {
        samples[pixel * bands + channel] = (int) ((rgb.getElem(3 * pixel + channel) * stored + MAX / 2) / MAX);
      }
    }
  }
}

/** A PCX of 256 colours ends in its palette. The plug-in counts back from the end, and falls back to grey in silence. */
final class Pcx {
  private static final int HEADER_BYTES = 128;
  private static final int VERSION = 1, ENCODING = 2, BITS = 3, TOP = 6, BOTTOM = 10, PLANES = 65, ROW_BYTES = 66, PALETTE_INFO = 68;
  private static final int VERSION_WITH_PALETTE = 5, GRAYSCALE = 2, RUN = 0xc0;
  private static final int PALETTE_MARKER = 12, PALETTE_BYTES = 768;

  /** Whether the file ends before its palette does. It leaves the position as it was. */
  static boolean isCut(ImageInputStream file) throws IOException {
    file.mark();
    try {
      ByteBuffer header = ByteBuffer.allocate(HEADER_BYTES).order(ByteOrder.LITTLE_ENDIAN);
      file.readFully(header.array());
      if (header.get(VERSION) < VERSION_WITH_PALETTE || header.get(BITS) != 8 || header.get(PLANES) != 1) return false;
      skipPixels(file, header);
      int next = file.read();
      while (next >= 0 && next != PALETTE_MARKER) next = file.read();
      if (next < 0) return header.get(PALETTE_INFO) != GRAYSCALE;
      file.readFully(new byte[PALETTE_BYTES]);
      return false;
    } catch (EOFException cut) {
      return true;
    } finally {
      file.reset();
    }
  }

  private static void skipPixels(ImageInputStream file, ByteBuffer header) throws IOException {
    long rows = header.getChar(BOTTOM) - header.getChar(TOP) + 1;
    boolean hasRuns = header.get(ENCODING) != 0;
    for (long left = rows * header.getChar(ROW_BYTES); left > 0; ) {
      int first = file.readUnsignedByte();
      boolean isRun = hasRuns && first >= RUN;
      if (isRun) file.readUnsignedByte();
      left -= isRun ? first - RUN : 1;
    }
  }
}
