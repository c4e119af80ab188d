import com.jcabi.xml.XML;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.eolang.lints.Source;
import org.eolang.parser.EoSyntax;

/** Parses and lints every file of a folder with the official libraries, in one process and on all cores. */
public final class Check {
    private record Outcome(boolean parsed, int defects) {}

    public static void main(final String[] args) throws IOException {
        final List<Path> files;
        try (Stream<Path> all = Files.walk(Path.of(args[0]))) {
            files = all.filter(path -> path.toString().endsWith(".eo")).sorted().toList();
        }
        final List<Outcome> outcomes = files.parallelStream().map(Check::outcome).toList();
        System.err.printf(
            "the official parser took %d of %d files without an error, and the linter found %d defects%n",
            outcomes.stream().filter(Outcome::parsed).count(),
            files.size(),
            outcomes.stream().mapToInt(Outcome::defects).sum());
    }

    private static Outcome outcome(final Path file) {
        try {
            final XML xmir = new EoSyntax(Files.readString(file)).parsed();
            final boolean parsed = xmir.nodes("/*/errors/error").isEmpty();
            return new Outcome(parsed, parsed ? new Source(xmir).defects().size() : 0);
        } catch (final IOException cause) {
            throw new UncheckedIOException(cause);
        }
    }
}
