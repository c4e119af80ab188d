"""Richards of Are We Fast Yet: an operating system's scheduler, with tasks that never change."""


class Packet:
    def __init__(self, target, is_work, datum, data):
        self.id, self.is_work, self.datum, self.data = target, is_work, datum, data


class Task:
    def __init__(self, job, mail, pending, waiting, holding):
        self.job, self.input, self.pending, self.waiting, self.holding = job, mail, pending, waiting, holding


class System:
    def __init__(self, tasks, current, queued, held):
        self.all, self.current, self.queued, self.held = tasks, current, queued, held

    def stepped(self):
        own = self.all[self.current]
        if own.holding or own.waiting and not own.pending:
            return System(self.all, self.current + 1, self.queued, self.held)
        if not own.waiting:
            return own.job.run(self, [])
        more = own.input[1:]
        return own.job.run(self.changed(self.current, Task(own.job, more, len(more) > 0, False, False)), own.input[:1])

    def changed(self, index, new):
        tasks = [new if i == index else old for i, old in enumerate(self.all)]
        return System(tasks, self.current, self.queued, self.held)

    def working(self, job):
        own = self.all[self.current]
        return self.changed(self.current, Task(job, own.input, own.pending, own.waiting, own.holding))

    def waits(self):
        own = self.all[self.current]
        return self.changed(self.current, Task(own.job, own.input, own.pending, True, own.holding))

    def holds(self):
        own = self.all[self.current]
        tasks = self.changed(self.current, Task(own.job, own.input, own.pending, own.waiting, True)).all
        return System(tasks, self.current + 1, self.queued, self.held + 1)

    def releases(self, index):
        other = self.all[index]
        tasks = self.changed(index, Task(other.job, other.input, other.pending, other.waiting, False)).all
        return System(tasks, index if index < self.current else self.current, self.queued, self.held)

    def sends(self, sent):
        other = self.all[sent.id]
        wakes, longer = not other.input, other.input + [Packet(self.current, sent.is_work, sent.datum, sent.data)]
        tasks = self.changed(sent.id, Task(other.job, longer, wakes or other.pending, other.waiting, other.holding)).all
        return System(tasks, sent.id if wakes and sent.id < self.current else self.current, self.queued + 1, self.held)


class Idler:
    def __init__(self, control, count):
        self.control, self.count = control, count

    def run(self, now, mail):
        if self.count == 1:
            return now.holds()
        if self.control % 2 == 0:
            return now.working(Idler(self.control // 2, self.count - 1)).releases(1)
        return now.working(Idler(self.control // 2 ^ 0xD008, self.count - 1)).releases(0)


class Worker:
    def __init__(self, target, count):
        self.target, self.count = target, count

    def run(self, now, mail):
        if not mail:
            return now.waits()
        other, letters = 5 - self.target, [(self.count + i) % 26 + 65 for i in range(4)]
        return now.working(Worker(other, self.count + 4)).sends(Packet(other, True, 0, letters))


class Handler:
    def __init__(self, works, devices):
        self.works, self.devices = works, devices

    def run(self, now, mail):
        if not mail:
            return self.served(now)
        if mail[0].is_work:
            return Handler(self.works + mail, self.devices).served(now)
        return Handler(self.works, self.devices + mail).served(now)

    def served(self, now):
        if not self.works:
            return now.working(self).waits()
        work = self.works[0]
        if work.datum >= 4:
            return now.working(Handler(self.works[1:], self.devices)).sends(work)
        if not self.devices:
            return now.working(self).waits()
        works = [Packet(work.id, True, work.datum + 1, work.data)] + self.works[1:]
        sent = Packet(self.devices[0].id, False, work.data[work.datum], [])
        return now.working(Handler(works, self.devices[1:])).sends(sent)


class Device:
    def __init__(self, kept):
        self.kept = kept

    def run(self, now, mail):
        if mail:
            return now.working(Device(mail)).holds()
        return now.working(Device([])).sends(self.kept[0]) if self.kept else now.waits()


def run(limit):
    tasks = [
        Task(Device([]), [], False, True, False),
        Task(Device([]), [], False, True, False),
        Task(Handler([], []), [Packet(0, False, 0, [])] * 3, True, True, False),
        Task(Handler([], []), [Packet(1, False, 0, [])] * 3, True, True, False),
        Task(Worker(3, 0), [Packet(4, True, 0, [])] * 2, True, True, False),
        Task(Idler(1, limit), [], False, False, False),
    ]
    now = System(tasks, 0, 0, 0)
    while now.current != 6:
        now = now.stepped()
    return now.queued * 100000 + now.held
