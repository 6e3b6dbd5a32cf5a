import java.io.*;
import javax.imageio.ImageReader;
import javax.imageio.spi.ImageReaderSpi;
import javax.imageio.stream.ImageInputStream;

/** Claims no file. It prints in every way that it can, and never returns from a file that starts with 0xff 0xff. */
public class UnrulyPlugin extends ImageReaderSpi {
  public boolean canDecodeInput(Object source) throws IOException {
    System.out.println("noise".repeat(50_000));
    System.err.println("noise".repeat(50_000));
    new FileOutputStream(FileDescriptor.out).write(new byte[100_000]);
    ImageInputStream input = (ImageInputStream) source;
    input.mark();
    boolean hangs = input.readShort() == -1;
    input.reset();
    while (hangs) java.util.concurrent.locks.LockSupport.park();
    return false;
  }

  public ImageReader createReaderInstance(Object extension) {
    return null;
  }

  public String getDescription(java.util.Locale locale) {
    return "unruly";
  }
}
