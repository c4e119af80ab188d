package offline.https;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.URL;
import java.net.URLConnection;
import java.net.URLStreamHandler;
import java.nio.charset.StandardCharsets;

/**
 * Keeps the official plugin off the network. Some releases ask for the library's tags, its index and the newest runtime
 * even when told to work offline, so this answers them. Maven's own downloads do not come through here.
 */
public final class Handler extends URLStreamHandler {
    @Override
    protected URLConnection openConnection(final URL address) {
        return new HttpURLConnection(address) {
            @Override
            public void connect() {}

            @Override
            public void disconnect() {}

            @Override
            public boolean usingProxy() {
                return false;
            }

            /** Asked whether the library's site has an object. */
            @Override
            public int getResponseCode() {
                return HTTP_NOT_FOUND;
            }

            @Override
            public InputStream getInputStream() throws IOException {
                return new ByteArrayInputStream(answer(address).getBytes(StandardCharsets.UTF_8));
            }
        };
    }

    private static String answer(final URL address) throws IOException {
        if (address.getPath().endsWith("/tags.txt")) {
            return "0".repeat(40) + " master\n";
        }
        if (address.getPath().endsWith("/eo-runtime/maven-metadata.xml")) {
            final String release = System.getProperty("eo.release");
            return "<metadata><versioning><latest>" + release + "</latest></versioning></metadata>";
        }
        if (address.getPath().endsWith(".lst")) {
            return "";
        }
        throw new IOException("the build is offline, and asked for " + address);
    }
}
