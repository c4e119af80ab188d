import com.jcabi.xml.XML;
import com.jcabi.xml.XMLDocument;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;
import org.cactoos.Input;
import org.cactoos.Output;
import org.cactoos.io.InputOf;
import org.cactoos.io.OutputTo;

/**
 * Parses every file of a folder with the official parser on the class path, in one process and on all cores, and lints
 * it too when `--lint` follows; `--save` writes the XMIR of each beside it.
 * Each error is a line of standard output: `refused`, the file, the line and the message,
 * with tabs between. The parser's classes differ from release to release, so they are found by reflection.
 */
public final class Check {
    private record Outcome(List<String> errors, int defects) {}

    public static void main(final String[] args) throws IOException {
        final List<Path> files;
        try (Stream<Path> all = Files.walk(Path.of(args[0]))) {
            files = all.filter(path -> path.toString().endsWith(".eo") && Files.isRegularFile(path)).sorted().toList();
        }
        final boolean lint = List.of(args).contains("--lint");
        final boolean save = List.of(args).contains("--save");
        final List<Outcome> outcomes = files.parallelStream().map(file -> outcome(file, lint, save)).toList();
        outcomes.forEach(outcome -> outcome.errors().forEach(System.out::println));
        System.err.printf(
            "the official parser took %d of %d files without an error%s%n",
            outcomes.stream().filter(outcome -> outcome.errors().isEmpty()).count(),
            files.size(),
            lint ? ", and the linter found " + outcomes.stream().mapToInt(Outcome::defects).sum() + " defects" : "");
    }

    private static Outcome outcome(final Path file, final boolean lint, final boolean save) {
        try {
            final XML xmir = parsed(new InputOf(file));
            if (save) {
                Files.writeString(Path.of(file + ".xmir"), xmir.toString());
            }
            final List<String> errors = xmir.nodes("/*/errors/error[not(@severity='warning')]").stream()
                .map(error -> refusal(file, String.join("", error.xpath("@line")), String.join("", error.xpath("text()"))))
                .toList();
            return new Outcome(errors, lint && errors.isEmpty() ? defects(xmir) : 0);
        } catch (final InvocationTargetException thrown) {
            // Older parsers throw at the first error.
            return new Outcome(List.of(refusal(file, "", thrown.getCause().toString())), 0);
        } catch (final IOException cause) {
            throw new java.io.UncheckedIOException(cause);
        } catch (final ReflectiveOperationException cause) {
            throw new IllegalStateException("the parser of this release is called in an unknown way", cause);
        }
    }

    private static String refusal(final Path file, final String line, final String message) {
        return String.join("\t", "refused", file.toString(), line, message.replaceAll("\\s+", " "));
    }

    private static XML parsed(final Input source) throws ReflectiveOperationException {
        final Class<?> syntax;
        try {
            syntax = Class.forName("org.eolang.parser.EoSyntax");
        } catch (final ClassNotFoundException older) {
            final ByteArrayOutputStream xmir = new ByteArrayOutputStream();
            final Class<?> old = Class.forName("org.eolang.parser.Syntax");
            final Constructor<?> make = old.getConstructor(String.class, Input.class, Output.class);
            old.getMethod("parse").invoke(make.newInstance("program", source, new OutputTo(xmir)));
            return new XMLDocument(xmir.toString(StandardCharsets.UTF_8));
        }
        Object parser;
        try {
            parser = syntax.getConstructor(Input.class).newInstance(source);
        } catch (final NoSuchMethodException older) {
            parser = syntax.getConstructor(String.class, Input.class).newInstance("program", source);
        }
        return (XML) syntax.getMethod("parsed").invoke(parser);
    }

    private static int defects(final XML xmir) throws ReflectiveOperationException {
        final Class<?> source = Class.forName("org.eolang.lints.Source");
        final Object linter = source.getConstructor(XML.class).newInstance(xmir);
        return ((Collection<?>) source.getMethod("defects").invoke(linter)).size();
    }
}
