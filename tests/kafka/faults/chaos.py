"""Random faults, one after another, against an app whose input never stops."""

import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from tests.kafka.faults.cluster import wait_until_replicated
from tests.kafka.faults.launcher import COMMIT_STEPS, SNAPSHOT_STEPS
from tests.kafka.faults.scenario import tasks_of
from tests.kafka.faults.transactions import GHOST, Transactions
from tests.support.kafka_proxy import BOTH, REQUESTS, RESPONSES
from tests.support.kafka_waiting import wait_until

SESSION_SECONDS = 2
_SECONDS_BETWEEN_SENDS = 0.25


@contextmanager
def steady_input(app):
    stop = threading.Event()

    def feed():
        while not stop.wait(_SECONDS_BETWEEN_SENDS):
            app.send(app.workload.records(1))

    with ThreadPoolExecutor(1) as thread:
        feeding = thread.submit(feed)
        try:
            yield
        except AssertionError as failure:
            failure.add_note(f"The lag is {app.kafka.lag(app.names)}.")
            raise
        finally:
            stop.set()
            feeding.result()  # Its failure explains any wait that ran out.


class Chaos:
    """Keeps `size` instances alive. Each public method that is not `strike` or `settle` is one kind of fault."""

    def __init__(self, app, broker, size, rng):
        self._app = app
        self._broker = broker
        self._rng = rng
        self._instances = [app.start() for _ in range(size)]

    def strike(self, fault):
        getattr(self, fault)()
        # Otherwise the next fault meets a recovery that is still under way.
        if self._rng.random() < 0.5:
            self.settle()

    def settle(self):
        """Waits until all that has been sent so far is committed."""
        kafka, names = self._app.kafka, self._app.names
        ends = kafka.end_offsets(names.input)

        def has_passed():
            self._check_alive()
            committed = kafka.committed_offsets(names.app_id, names.input)
            return all(committed.get(partition, 0) >= end for partition, end in ends.items())

        wait_until(has_passed, "the stream to go on", pause=0.2)

    def kill_at_a_step(self):
        self._replace_killed(self._spring("kill"))

    def error_at_a_step(self):
        self._spring("fail")

    def freeze_at_a_step(self):
        self._thaw_later(self._spring("freeze"))

    def kill_at_any_moment(self):
        victim = self._owner()
        self._pause(0, 0.3)
        victim.kill()
        self._replace(victim)

    def kill_while_taking_over(self):
        # Not `_owner`: an instance may not know yet that it was evicted, and killing that one causes no takeover.
        self.settle()
        leaving = self._app.arm("commit", "hold").wait()
        trap = self._app.arm("fence", "kill")
        leaving.kill()
        self._replace(leaving)
        self._replace_killed(trap.wait())

    def freeze_at_any_moment(self):
        victim = self._owner()
        victim.freeze()
        self._thaw_later(victim)

    def terminate(self):
        leaving = self._owner()
        assert leaving.stop() == 0
        self._replace(leaving)

    def abort_input(self):
        transaction = Transactions(self._app, "ghost").open(GHOST)
        self._pause(0, 0.5)
        transaction.abort()

    def kill_a_broker(self):
        node = self._any_node()
        self._broker.kill(node)
        self._pause(0, 2)
        self._broker.restart(node)

    def freeze_a_broker(self):
        node = self._any_node()
        self._broker.freeze(node)
        self._pause(0.5, 2.5 * SESSION_SECONDS)
        self._broker.thaw(node)

    def stop_heirs_during_an_outage(self):
        """The output's broker dies under a commit, and every instance is replaced twice before it is back."""
        self._any_node()
        trap = self._app.arm("send_receipt", "hold")
        trap.wait()
        node = self._app.kafka.leaders(self._app.names.output)[0]
        self._broker.kill(node)
        trap.release()
        for _ in range(2):
            self._pause(0, 5)
            self._check_alive()
            for instance in list(self._instances):
                self._rng.choice([instance.stop, instance.kill])()
                self._replace(instance)
        self._broker.restart(node)

    def cut_off_an_instance(self):
        with self._cut_at_a_step(everybody=False):
            self._pause(0.2, 2.5 * SESSION_SECONDS)

    def cut_off_everybody(self):
        with self._cut_at_a_step(everybody=True):
            self._pause(0.2, 2.5 * SESSION_SECONDS)

    def kill_inside_a_snapshot(self):
        self._replace_killed(self._app.arm(self._rng.choice(SNAPSHOT_STEPS), "kill").wait())

    def freeze_inside_a_snapshot(self):
        self._thaw_later(self._app.arm(self._rng.choice(SNAPSHOT_STEPS), "freeze").wait())

    @contextmanager
    def _cut_at_a_step(self, everybody):
        directions, loses = self._rng.choice([[REQUESTS], [RESPONSES], BOTH]), self._rng.random() < 0.5
        trap = self._app.arm(self._rng.choice(COMMIT_STEPS), "hold")
        victim = self._app.client_id(trap.wait())
        with self._broker.proxy.cut(directions, None if everybody else victim, loses=loses):
            trap.release()
            yield

    def _pause(self, least, most):
        time.sleep(self._rng.uniform(least, most))

    def _check_alive(self):
        for instance in self._instances:
            assert instance.running, f"an instance ended by itself:\n{instance.log[-3000:]}"

    def _any_node(self):
        if len(self._broker.nodes) > 1:
            wait_until_replicated(self._app.kafka)
        return self._rng.choice(self._broker.nodes)

    def _owner(self):
        def owners():
            self._check_alive()
            return [instance for instance in self._instances if tasks_of(instance)]

        found = wait_until(owners, "an instance with a task", pause=0.1)
        return found[int(self._rng.random() * len(found))]  # One draw however many there are, so the seed holds.

    def _spring(self, action):
        return self._app.arm(self._rng.choice(COMMIT_STEPS), action).wait()

    def _replace_killed(self, victim):
        assert victim.wait_for_exit() == -signal.SIGKILL
        self._replace(victim)

    def _thaw_later(self, instance):
        self._pause(0.2, 2 * SESSION_SECONDS)
        instance.thaw()

    def _replace(self, instance):
        self._instances[self._instances.index(instance)] = self._app.start(ready=False)
