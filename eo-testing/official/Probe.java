import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.lang.management.ManagementFactory;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.eolang.Data;
import org.eolang.Dataized;
import org.eolang.PhCopy;
import org.eolang.PhMethod;
import org.eolang.PhWith;
import org.eolang.Phi;

/**
 * Dataizes terms on the official runtime, which spares compiling each. The terms come a line each, in prefix
 * notation, from a port on loopback, so that the standard streams are the program's own.
 */
public final class Probe {
    /** A term, made into an object with the arguments of the formation around it. */
    interface Term {
        Phi made(Phi[] arguments);
    }

    public static void main(String[] args) throws Exception {
        java.util.logging.LogManager.getLogManager().reset();
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), Integer.parseInt(args[0]))) {
            socket.setTcpNoDelay(true);
            BufferedReader lines = new BufferedReader(new InputStreamReader(socket.getInputStream()));
            PrintStream answers = new PrintStream(socket.getOutputStream(), true, "UTF-8");
            for (String line; (line = lines.readLine()) != null; ) {
                String answer = answer(read(Arrays.asList(line.split(" ")).iterator()), Long.parseLong(args[1]));
                answers.println(answer.replaceAll("[\\r\\n]", " "));
                if (answer.equals("silent time")) {
                    Runtime.getRuntime().halt(0);
                }
            }
        }
        System.exit(0);
    }

    static String answer(Term term, long seconds) throws InterruptedException {
        FutureTask<Object> task = new FutureTask<>(() -> new Dataized(term.made(new Phi[0])).take());
        Thread thread = new Thread(null, task, "probe", 64 << 20);
        thread.start();
        // The limit is on the processor's time, so that a busy machine changes no answer.
        for (int waited = 0; thread.isAlive(); thread.join(100), ++waited) {
            long used = ManagementFactory.getThreadMXBean().getThreadCpuTime(thread.getId());
            if (used > TimeUnit.SECONDS.toNanos(seconds) || waited > 300 * seconds) {
                return "silent time";
            }
        }
        try {
            return "data " + HexFormat.of().formatHex(bytes(task.get()));
        } catch (ExecutionException error) {
            Throwable cause = error;
            while (cause.getCause() != null && !(cause instanceof VirtualMachineError)) {
                cause = cause.getCause();
            }
            String message = cause.toString();
            boolean exhausted = message.contains("StackOverflowError") || message.contains("OutOfMemoryError");
            return exhausted ? "silent memory" : "fails " + message;
        }
    }

    /** Classic data has a type. The bits of a NaN depend on the processor, so all are given as one. */
    static byte[] bytes(Object data) {
        if (data instanceof Long number) {
            return ByteBuffer.allocate(8).putLong(number).array();
        } else if (data instanceof Double number) {
            return ByteBuffer.allocate(8).putLong(Double.doubleToLongBits(number)).array();
        } else if (data instanceof Boolean truth) {
            return new byte[] {(byte) (truth ? 1 : 0)};
        } else if (data instanceof byte[] bytes) {
            return bytes;
        }
        return data.toString().getBytes(StandardCharsets.UTF_8);
    }

    static Term read(Iterator<String> words) {
        String word = words.next();
        String rest = word.substring(1);
        switch (word.charAt(0)) {
            case 'Q':
                return arguments -> Phi.Φ;
            case 'i':
                return arguments -> new Data.ToPhi(Long.valueOf(rest));
            case 'n':
                return arguments -> new Data.ToPhi(Double.valueOf(rest));
            case 't':
                return arguments -> new Data.ToPhi(Boolean.valueOf(rest));
            case 'b':
                return arguments -> new Data.ToPhi(HexFormat.of().parseHex(rest));
            case 's':
                return arguments -> new Data.ToPhi(new String(HexFormat.of().parseHex(rest), StandardCharsets.UTF_8));
            case 'v':
                return arguments -> arguments[Integer.parseInt(rest)];
            case '.':
                Term receiver = read(words);
                return arguments -> new PhMethod(receiver.made(arguments), rest);
            case '*':
                List<Term> items = read(words, Integer.parseInt(rest));
                return arguments -> tuple(items.stream().map(item -> item.made(arguments)).toArray(Phi[]::new));
            case '@':
                List<Term> parts = read(words, Integer.parseInt(rest) + 1);
                return arguments -> {
                    Phi copy = new PhCopy(parts.get(0).made(arguments));
                    for (int index = 1; index < parts.size(); ++index) {
                        copy = new PhWith(copy, index - 1, parts.get(index).made(arguments));
                    }
                    return copy;
                };
            case '[':
                Term body = read(words);
                return arguments -> new Formation(body, new Phi[Integer.parseInt(rest)]).proxy();
            default:
                throw new IllegalArgumentException(word);
        }
    }

    /** Some releases make no tuple of an array. */
    static Phi tuple(Phi[] items) {
        try {
            return new Data.ToPhi(items);
        } catch (IllegalArgumentException error) {
            Phi tuple = Phi.Φ;
            for (String name : "org.eolang.tuple.empty".split("\\.")) {
                tuple = new PhMethod(tuple, name);
            }
            for (Phi item : items) {
                tuple = new PhWith(new PhCopy(new PhMethod(tuple, "with")), 0, item);
            }
            return tuple;
        }
    }

    static List<Term> read(Iterator<String> words, int count) {
        List<Term> terms = new ArrayList<>();
        while (terms.size() < count) {
            terms.add(read(words));
        }
        return terms;
    }

    /** A formation with free attributes and a decoratee. It is a proxy, since `Phi` differs by release. */
    static final class Formation implements InvocationHandler {
        final Term body;
        final Phi[] arguments;
        Phi decoratee;

        Formation(Term body, Phi[] arguments) {
            this.body = body;
            this.arguments = arguments;
        }

        Phi proxy() {
            return (Phi) Proxy.newProxyInstance(Phi.class.getClassLoader(), new Class<?>[] {Phi.class}, this);
        }

        @Override
        public Object invoke(Object self, Method method, Object[] args) throws Throwable {
            switch (method.getName()) {
                case "copy":
                    return new Formation(body, arguments.clone()).proxy();
                case "put":
                    if (args[0] instanceof Integer index) {
                        arguments[index] = (Phi) args[1];
                    }
                    return true;
                case "hasRho":
                    return true;
                case "locator", "forma", "toString", "φTerm":
                    return "formation";
                case "hashCode":
                    return System.identityHashCode(self);
                case "equals":
                    return self == args[0];
                default:
                    decoratee = decoratee == null ? body.made(arguments) : decoratee;
                    try {
                        return method.invoke(decoratee, args);
                    } catch (InvocationTargetException error) {
                        throw error.getCause();
                    }
            }
        }
    }
}
