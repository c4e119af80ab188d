import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Answers a question on each line. The words of both are UTF-8 in hexadecimal. */
final class Oracle {
    public static void main(String[] arguments) {
        HexFormat hex = HexFormat.of();
        StringBuilder answers = new StringBuilder();
        new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8)).lines().forEach(line -> {
            String[] words = line.split(" ", -1);
            Arrays.setAll(words, index -> new String(hex.parseHex(words[index]), StandardCharsets.UTF_8));
            String answer;
            try {
                answer = answer(words);
            } catch (IllegalArgumentException | IndexOutOfBoundsException refusal) {
                answer = "refused";
            }
            answers.append(hex.formatHex(answer.getBytes(StandardCharsets.UTF_8))).append('\n');
        });
        System.out.print(answers);
    }

    private static String answer(String[] words) {
        return switch (words[0]) {
            case "version" -> String.valueOf(Runtime.version().feature());
            case "find" -> matches(Pattern.compile(words[1]).matcher(words[2]));
            case "replace" -> words[2].replaceAll(words[1], words[3]);
            case "format" -> String.format(
                Locale.ROOT, words[1], Arrays.stream(words).skip(2).map(Oracle::argument).toArray());
            case "scan" -> scanned(words[1], words[2]);
            default -> throw new IllegalStateException(words[0]);
        };
    }

    /** Each match as its start and its groups. */
    private static String matches(Matcher matcher) {
        StringBuilder all = new StringBuilder();
        while (matcher.find()) {
            all.append('@').append(matcher.start());
            for (int group = 0; group <= matcher.groupCount(); group++) {
                all.append('<').append(matcher.group(group)).append('>');
            }
        }
        return all.toString();
    }

    /** A letter for the type, then the value. That of a double is its bits. */
    private static Object argument(String word) {
        String value = word.substring(1);
        return switch (word.charAt(0)) {
            case 'L' -> Long.valueOf(value);
            case 'D' -> Double.valueOf(Double.longBitsToDouble(Long.parseUnsignedLong(value)));
            case 'B' -> Boolean.valueOf(value);
            case 'C' -> Character.valueOf(value.charAt(0));
            default -> value;
        };
    }

    /** What the placeholders of a scanf take from the start of a text, a line for each. */
    private static String scanned(String format, String text) {
        String regex = Pattern.compile("%.|[^%]").matcher(format).replaceAll(piece -> Matcher.quoteReplacement(
            switch (piece.group()) {
                case "%s" -> "(\\S+)";
                case "%d" -> "([+-]?\\d+)";
                case "%f" -> "([+-]?\\d+(?:\\.\\d+)?)";
                case "%%" -> "%";
                default -> Pattern.quote(piece.group());
            }));
        Matcher matcher = Pattern.compile(regex).matcher(text);
        List<String> words = new ArrayList<>();
        for (int group = 1; matcher.lookingAt() && group <= matcher.groupCount(); group++) {
            words.add(matcher.group(group));
        }
        return String.join("\n", words);
    }
}
