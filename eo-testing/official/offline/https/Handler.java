package offline.https;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.net.URLConnection;
import java.net.URLStreamHandler;
import java.nio.charset.StandardCharsets;

/**
 * Keeps the official plugin off the network. Some releases read the list of the library's tags even when they are told
 * to work offline, so this answers with a list of one tag. Maven's own downloads do not come through here.
 */
public final class Handler extends URLStreamHandler {
    @Override
    protected URLConnection openConnection(final URL address) {
        return new URLConnection(address) {
            @Override
            public void connect() {}

            @Override
            public InputStream getInputStream() throws IOException {
                if (!address.getPath().endsWith("/tags.txt")) {
                    throw new IOException("the build is offline, and asked for " + address);
                }
                return new ByteArrayInputStream(("0".repeat(40) + " master\n").getBytes(StandardCharsets.UTF_8));
            }
        };
    }
}
